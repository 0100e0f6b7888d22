print(io.read())
print(pcall(dofile))
