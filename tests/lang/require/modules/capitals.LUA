return type([[1]]) .. " " .. type(load("return [[1]]")())
