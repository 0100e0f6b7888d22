package.preload.nothing = function() end
package.preload.stores = function(name) package.loaded[name] = "stored" end
package.preload.falsy = function() print("runs again") return false end
package.preload.fails = function() error("broken", 0) end
print(require("nothing"))
print(require("stores"))
print(require("falsy"), require("falsy"))
print(pcall(require, "fails"))
print(package.loaded.fails)
