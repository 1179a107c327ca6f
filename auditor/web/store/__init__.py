"""The only code of the page that touches the disk. It stays under the served folder, and loses nothing."""
