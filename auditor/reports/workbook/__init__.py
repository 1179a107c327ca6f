"""The workbook with live formulas, on which an audit's and a dispute's are built."""
