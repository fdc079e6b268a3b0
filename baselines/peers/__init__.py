"""Running code that cannot be installed beside this project."""
