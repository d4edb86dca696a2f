"""A score as staves, bars and symbols: what every engraving format needs."""
