"""Networks from and to the files and objects that users have."""
