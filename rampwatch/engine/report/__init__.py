"""The whole report: an outline of exhibits, written as HTML, PDF, a zip of images or a workbook."""
