-- Large and branchy: a lexer, a parser and a tree-walking interpreter for a toy language.

local keywords = { let = true, fn = true, ["if"] = true, ["else"] = true, ["while"] = true, ["return"] = true }
local precedence = {
  ["||"] = 1, ["&&"] = 2, ["=="] = 3, ["!="] = 3, ["<"] = 4, [">"] = 4, ["<="] = 4, [">="] = 4,
  ["+"] = 5, ["-"] = 5, ["*"] = 6, ["/"] = 6, ["%"] = 6,
}

local function is_digit(c) return c >= "0" and c <= "9" end
local function is_letter(c) return (c >= "a" and c <= "z") or c == "_" end

local function tokenize(source)
  local tokens, position, line = {}, 1, 1
  local function add(kind, value) tokens[#tokens + 1] = { kind = kind, value = value, line = line } end
  local function take_while(test)
    local start = position
    while test(source:sub(position, position)) do position = position + 1 end
    return source:sub(start, position - 1)
  end

  while position <= #source do
    local c = source:sub(position, position)
    if c == "\n" then
      line, position = line + 1, position + 1
    elseif c == " " then
      position = position + 1
    elseif c == "#" then
      position = source:find("\n", position, true)
    elseif is_digit(c) then
      add("number", tonumber(take_while(is_digit)))
    elseif is_letter(c) then
      local word = take_while(is_letter)
      add(keywords[word] and word or "name", word)
    else
      local pair = source:sub(position, position + 1)
      local symbol = precedence[pair] and pair or c
      add(symbol)
      position = position + #symbol
    end
  end
  add("end")
  return tokens
end

local Parser = {}
Parser.__index = Parser

function Parser:peek() return self.tokens[self.position].kind end

function Parser:advance()
  self.position = self.position + 1
  return self.tokens[self.position - 1]
end

function Parser:accept(kind) return self:peek() == kind and self:advance() end

function Parser:expect(kind)
  return self:accept(kind) or error("line " .. self.tokens[self.position].line .. ": expected " .. kind)
end

function Parser:list(closer)
  local items = {}
  while not self:accept(closer) do
    if #items > 0 then self:expect(",") end
    items[#items + 1] = self:expression()
  end
  return items
end

function Parser:primary()
  local token = self:advance()
  if token.kind == "number" then
    return { type = "number", value = token.value }
  elseif token.kind == "name" then
    return { type = "name", name = token.value }
  elseif token.kind == "[" then
    return { type = "list", items = self:list("]") }
  elseif token.kind == "(" then
    return self:list(")")[1]
  elseif token.kind == "!" or token.kind == "-" then
    return { type = "unary", operator = token.kind, operand = self:postfix() }
  elseif token.kind == "fn" then
    self:expect("(")
    local parameters = self:list(")")
    return { type = "function", parameters = parameters, body = self:block() }
  end
  error("line " .. token.line .. ": unexpected " .. token.kind)
end

function Parser:postfix()
  local node = self:primary()
  while true do
    if self:accept("(") then
      node = { type = "call", callee = node, arguments = self:list(")") }
    elseif self:accept("[") then
      node = { type = "index", list = node, index = self:list("]")[1] }
    else
      return node
    end
  end
end

function Parser:expression(weakest)
  local left = self:postfix()
  while (precedence[self:peek()] or 0) > (weakest or 0) do
    local operator = self:advance().kind
    left = { type = "binary", operator = operator, left = left, right = self:expression(precedence[operator]) }
  end
  return left
end

function Parser:statement()
  local node
  if self:accept("if") then
    node = { type = "if", condition = self:expression() }
    node.body = self:block()
    if self:accept("else") then node.otherwise = self:block() end
    return node
  elseif self:accept("while") then
    node = { type = "while", condition = self:expression() }
    node.body = self:block()
    return node
  elseif self:accept("let") then
    node = { type = "let", name = self:expect("name").value }
    self:expect("=")
    node.value = self:expression()
  elseif self:accept("return") then
    node = { type = "return", value = self:expression() }
  else
    node = self:expression()
    if self:accept("=") then node = { type = "assign", target = node, value = self:expression() } end
  end
  self:expect(";")
  return node
end

function Parser:block()
  local statements = {}
  self:expect("{")
  while not self:accept("}") do table.insert(statements, self:statement()) end
  return statements
end

local function parse(source)
  return setmetatable({ tokens = tokenize(source), position = 1 }, Parser):block()
end

local function scope_of(scope, name)
  while scope.variables[name] == nil do
    scope = scope.parent or error("undefined variable " .. name)
  end
  return scope.variables
end

local execute

local function evaluate(node, scope)
  local kind = node.type
  if kind == "number" then
    return node.value
  elseif kind == "name" then
    return scope_of(scope, node.name)[node.name]
  elseif kind == "binary" then
    local operator, left = node.operator, evaluate(node.left, scope)
    if operator == "&&" then return left and evaluate(node.right, scope) end
    if operator == "||" then return left or evaluate(node.right, scope) end
    local right = evaluate(node.right, scope)
    if operator == "+" then return left + right
    elseif operator == "-" then return left - right
    elseif operator == "*" then return left * right
    elseif operator == "/" then return math.floor(left / right)
    elseif operator == "%" then return left % right
    elseif operator == "<" then return left < right
    elseif operator == ">" then return left > right
    elseif operator == "<=" then return left <= right
    elseif operator == ">=" then return left >= right
    elseif operator == "==" then return left == right
    else return left ~= right end
  elseif kind == "unary" then
    local operand = evaluate(node.operand, scope)
    if node.operator == "!" then return not operand end
    return -operand
  elseif kind == "index" then
    return evaluate(node.list, scope)[evaluate(node.index, scope) + 1]
  elseif kind == "list" then
    local list = {}
    for i, item in ipairs(node.items) do list[i] = evaluate(item, scope) end
    return list
  elseif kind == "function" then
    return { definition = node, scope = scope }
  elseif kind == "call" then
    local callee, variables = evaluate(node.callee, scope), {}
    for i, parameter in ipairs(callee.definition.parameters) do
      variables[parameter.name] = evaluate(node.arguments[i], scope)
    end
    return execute(callee.definition.body, { variables = variables, parent = callee.scope })
  end
  error("cannot evaluate " .. kind)
end

function execute(statements, scope)
  for _, node in ipairs(statements) do
    local kind, result = node.type, nil
    if kind == "let" then
      scope.variables[node.name] = evaluate(node.value, scope)
    elseif kind == "assign" then
      local target, value = node.target, evaluate(node.value, scope)
      if target.type == "name" then
        scope_of(scope, target.name)[target.name] = value
      else
        evaluate(target.list, scope)[evaluate(target.index, scope) + 1] = value
      end
    elseif kind == "if" then
      local branch = evaluate(node.condition, scope) and node.body or node.otherwise
      if branch then result = execute(branch, scope) end
    elseif kind == "while" then
      while result == nil and evaluate(node.condition, scope) do result = execute(node.body, scope) end
    elseif kind == "return" then
      result = evaluate(node.value, scope)
    else
      evaluate(node, scope)
    end
    if result ~= nil then return result end
  end
end

local source = [[{
  # Counts the ways to pay an amount with the coins from `first` on.
  let coins = [1, 2, 5, 10, 20];
  let ways = fn(amount, first) {
    if amount == 0 { return 1; }
    if amount < 0 || first >= 5 { return 0; }
    return ways(amount - coins[first], first) + ways(amount, first + 1);
  };
  let generator = fn(state) {
    return fn() { state = (state * 75 + 74) % 65537; return state; };
  };
  let sorted = fn(count, source) {
    let list = [];
    let i = 0;
    while i < count {
      let value = source();
      let j = i;
      while j > 0 && !(list[j - 1] <= value) { list[j] = list[j - 1]; j = j - 1; }
      list[j] = value;
      i = i + 1;
    }
    return list;
  };
  let digit_sum = fn(n) {
    if n != 0 { return n % 10 + digit_sum(n / 10); } else { return 0; }
  };
  return ways(55, 0) * 1000 + digit_sum(sorted(400, generator(1))[200]);
}]]

local statements = 0
for _ = 1, 250 do statements = statements + #parse(source) end

print(statements, execute(parse(source), { variables = {} }))
