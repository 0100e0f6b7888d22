setting = "old"
debug.debug()
print(setting, io.read())
