"""The command line: parses arguments, calls one public function, prints."""
