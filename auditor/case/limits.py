"""How much input is accepted. Each limit is well above real use, and keeps a damaged file from taking the machine."""

MB = 1_000_000

LOOSE_FILES = 5_000
FOLDER_DEPTH = 6

FILE_BYTES = 200 * MB
ROWS = 2_000_000
CELLS = 12_000_000
COLUMNS = 2_000
HEADER_ROW = 60
TABLES_IN_A_SHEET = 5_000

# A year of SPP's daily price files unpacks to about 1,000 MB.
ZIP_UNPACKED_BYTES = 3_000 * MB
ZIP_MEMBERS = 20_000
ZIP_DEPTH = 3
WORKBOOK_UNPACKED_BYTES = 300 * MB

XML_BYTES = 100 * MB
XML_ELEMENTS = 3_000_000
XML_DEPTH = 50

PDF_PAGES = 200
# Pictures count toward neither.
PDF_UNPACKED_BYTES = 100 * MB
PDF_CONTENT_BYTES = 5 * MB

# In one bill of a PDF.
PRINTED_AMOUNTS = 2_000
PRINTED_TOTALS = 100
SCAN_PAGES = 50
# A letter page at 600 dots an inch has 34 million.
SCAN_PIXELS = 60_000_000

INVOICE_LINES = 50_000
INVOICE_TOTALS = 1_000
MONTHLY_FIGURES = 200_000

WHOLE_DIGITS = 15
NUMBER_CHARACTERS = 60
SPAN_YEARS = 50

# Problems of one kind that are listed for a file; the rest are counted.
REPEATS_LISTED = 10
