"""The program's version, and the mark of its reports."""

VERSION = "0.2.0"
# The keyword in the properties of every PDF and workbook. It tells a renamed report from a bill.
REPORT_KEYWORD = "billing-review"
