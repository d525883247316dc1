"""How large an input may be. Each figure is far above any real filing."""

MAX_REQUEST_BYTES = 2 * 1024 * 1024
MAX_NESTING = 12
MAX_VALUES = 100_000
MAX_TRANSMITTERS = 200
MAX_MODES = 2000
MAX_GROUPS = 500
MAX_TERMS = 50_000  # members of groups, times regions and positions: each is a line of the result
MAX_CHAINS = 256
MAX_CLAIMS = 50  # on one mode, and on the request
MAX_TOTAL_CLAIMS = 10_000
MAX_TOTAL_WORKING = 20_000
MAX_FIGURES = 500  # of one measurement
MAX_TOTAL_FIGURES = 20_000  # counting an inherited one for each mode
MAX_POSITIONS = 50
MAX_PEAK_SEPARATIONS = 500
MAX_NAME_LENGTH = 200
MAX_TEXT_LENGTH = 2000
MAX_LOGO_BYTES = 256 * 1024
MAX_LOGO_PIXELS = 4_000_000
MAX_TEMPLATE_BYTES = 5 * 1024 * 1024  # a lab's Word file
MAX_TEMPLATE_UNPACKED_BYTES = 32 * 1024 * 1024
MAX_TEMPLATE_PARTS = 500
MAX_TEMPLATE_XML_BYTES = 8 * 1024 * 1024  # of the parts that are parsed, so not of pictures
MAX_TEMPLATE_MARKUP = 250_000  # tags and attributes in those parts
MAX_TEMPLATE_NESTING = 100
MAX_TEMPLATE_DEFINITIONS = 5000  # each of styles, lists, sections and links
MAX_TEMPLATE_PLACEHOLDERS = 500
MAX_TEMPLATE_LOGOS = 50  # placing one searches the whole document
MAX_FAULTS = 200
MAX_CHANGES = 500  # to the reading of one filing

MAX_FILINGS = 100_000
MAX_FILE_BYTES = 512 * 1024 * 1024
MAX_UPLOADED_FILES = 10_000
MAX_APPLICATION_FILES = 500
MAX_APPLICATIONS = 200  # in one upload
MAX_LETTERS = 500  # in one ZIP file
MAX_FILE_NAME_LENGTH = 500
MAX_SHEET_BYTES = 128 * 1024 * 1024  # a CSV file, or an XLSX file as uploaded
MAX_UNPACKED_BYTES = 1024 * 1024 * 1024
MAX_SHEET_CELLS = 40_000_000
MAX_SHEET_COLUMNS = 500
# As much as the largest CSV file holds. A workbook stores repeated text once, so its file size does not bound this.
MAX_SHEET_CHARACTERS = MAX_SHEET_BYTES

MAX_DOCUMENT_BYTES = 256 * 1024 * 1024  # a PDF or a Word file
MAX_PAGES = 2000
MAX_TEXT_CHARACTERS = 20_000_000  # of a PDF or a Word file
MAX_PAGE_CHARACTERS = 100_000
MAX_WORD_XML_BYTES = 64 * 1024 * 1024
MAX_TABLES = 2000
MAX_ZIP_MEMBERS = 10_000
MAX_ZIP_UNPACKED_BYTES = 4096 * 1024 * 1024
MAX_ZIP_NESTING = 3
MAX_READING_SECONDS = 120
MAX_READING_MEMORY_BYTES = 4096 * 1024 * 1024
