"""Text that a user typed, or that a file's name holds."""


def escape_controls(text: str) -> str:
    """Escape line breaks and terminal controls, which a file's name may contain."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def split_words(text: str) -> list[str]:
    """The distinct, lower-case words between commas."""
    return list(dict.fromkeys(word.strip().lower().lstrip(".") for word in text.split(",")))
