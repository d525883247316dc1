"""The PDF and workbook libraries are written in Rust, and a damaged file can make them panic."""


def is_panic(error: BaseException | None) -> bool:
    """Its class is no Exception, and cannot be imported."""
    return type(error).__name__ == "PanicException"
