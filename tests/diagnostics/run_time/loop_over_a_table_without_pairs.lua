local ages = { ada = 36 }
for name, age in ages do end
