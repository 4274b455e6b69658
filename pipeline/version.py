VERSION = "4.0.0.dev0"
