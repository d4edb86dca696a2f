"""A source of sound as levelled spans without hum, which are heard on several cores."""
