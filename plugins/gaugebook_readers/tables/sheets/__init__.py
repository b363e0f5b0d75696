"""From a text file, workbook or web page to rows of cells."""
