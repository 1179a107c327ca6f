"""From bytes to cells: separated text, workbooks, zips, XML and PDF."""
