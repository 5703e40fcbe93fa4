"""Design codes. Each is a file of constants in data/codes and a module that turns a site into cases."""
