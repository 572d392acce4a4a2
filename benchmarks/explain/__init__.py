"""The default explanations beside the paper's methods, and how many dropped tasks get their reason."""
