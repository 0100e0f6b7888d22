print("loading", ...)
return { answer = 42 }
