"""Why tasks cannot be done: conflicts and corrections at fixed starts, reasons and remedies where starts may move."""
