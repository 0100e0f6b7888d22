//! `langc --bundle`.

use crate::folder::Folder;

#[test]
fn a_bundle_runs_with_its_sources_gone() {
    let files = [
        ("app/main.lang", "print(require('shop').name, require('std.json').encode([1]))"),
        ("app/shop/init.lang", "return { name = require 'shop.name' }"),
        ("app/shop/name.lua", "function later() require 'shop' require 'math' end return [[tea]]"),
    ];
    let folder = Folder::with(&files);
    folder.run("langc app/main.lang --bundle -o full.lbc").prints("");
    folder.run("langc app/main.lang --bundle --strip -o stripped.lbc").prints("");
    files.iter().for_each(|(name, _)| folder.remove(name));
    folder.run("lang run full.lbc").prints("tea\t[1]\n");
    folder.run("lang run --sandbox stripped.lbc").prints("tea\t[1]\n");
    let has_paths = |name| String::from_utf8_lossy(&folder.read(name)).contains("name.lua");
    assert!(has_paths("full.lbc") && !has_paths("stripped.lbc"));
}

#[test]
fn a_require_that_cannot_be_followed_is_a_warning() {
    let main = "require(...)\nrequire 'gone'\npcall(require, 'optional')\n";
    Folder::with(&[("main.lang", main)]).run("langc main.lang --bundle").says(
        0,
        "\
warning: cannot follow this `require`, so its module is not bundled
  ┌─ main.lang:1:1
  │
1 │ require(...)
  │ ^^^^^^^^^^^^ the name is only known when the program runs
  │
  = hint: require it by a literal name somewhere, or ship it beside the bundle

warning: cannot find the module 'gone', so it is not bundled
  ┌─ main.lang:2:1
  │
2 │ require 'gone'
  │ ^^^^^^^^^^^^^^ required here
",
    );
}

#[test]
fn a_module_is_an_input_like_any_other() {
    let folder = Folder::with(&[("main.lang", "require 'part'"), ("part.lang", "return 1")]);
    folder.run("langc main.lang --bundle -o part.lang").mentions(2, "would overwrite the input");
    folder.write("part.lang", "return (");
    folder.run("langc main.lang --bundle").mentions(1, "part.lang:1:8");
    assert!(!folder.path("main.lbc").exists());
}
