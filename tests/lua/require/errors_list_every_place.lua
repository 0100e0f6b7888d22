package.path, package.cpath = "./?.txt;lib/?/init.lua", "?.so"
print(pcall(require, "missing"))
print(pcall(require, "modules.broken"))
print(package.searchpath("a.b", "?.x;?/?"))
print(package.searchpath("modules-plain", "?.lua", "-", "/"))
print(package.searchpath("a.b", "?", ""))
package.path = nil
print(pcall(require, "missing"))
