"""Read networks from the files and objects that users have, and write them to files."""
