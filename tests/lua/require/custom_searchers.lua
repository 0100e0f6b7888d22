package.searchers = {
  function(name) return "not here: " .. name end,
  function() end,
  function(name)
    if name == "found" then return function(...) return table.concat({ ... }, "+") end, "extra" end
  end,
}
print(require("found"))
print(pcall(require, "missing"))
package.searchers = nil
print(pcall(require, "missing"))
