"""One description of a document, and a writer for each format."""
