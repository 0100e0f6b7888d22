package.path = "./?.lua;./?/init.lua"
local module, file = require("modules.plain")
print(module.answer, file)
print(require("modules.plain") == module, select("#", require("modules.plain")))
print(require("modules.folder"))
package.loaded["modules.plain"] = nil
print(require("modules.plain") == module)
