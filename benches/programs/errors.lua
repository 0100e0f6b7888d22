-- Protected calls: validating records, where most calls succeed and some fail in different ways.

local function check_age(age)
  if type(age) ~= "number" then error("age must be a number") end
  if age < 0 then error({ code = 22, field = "age" }) end
  return age
end

local function validate(person)
  assert(person.name, "name is missing")
  return check_age(person.age) + #person.address.city
end

local function with_retries(attempts, action, ...)
  local ok, result
  for _ = 1, attempts do
    ok, result = pcall(action, ...)
    if ok then return result end
  end
  error(result, 0)
end

local function classify(problem)
  if type(problem) == "table" then return problem.code end
  return problem:find("index", 1, true) and 2 or 1
end

local people = {}
for i = 1, 100 do
  people[i] = { name = "Person " .. i, age = i, address = { city = "Springfield" } }
end
for i = 1, 100, 25 do
  people[i].name = nil
  people[i + 5].age = "old"
  people[i + 10].age = -1
  people[i + 15].address = nil
end

local total, failures = 0, 0
for _ = 1, 4000 do
  for _, person in ipairs(people) do
    local ok, result = pcall(validate, person)
    if ok then total = total + result end

    ok, result = xpcall(with_retries, classify, 2, validate, person)
    if not ok then failures = failures + result end
  end
end

print(total, failures)
