//! Where `require` looks, which depends on the command line and the environment.

use crate::folder::{Folder, Ran};

#[test]
fn each_place_hides_those_after_it() {
    let places = [
        "app/m.lang",
        "app/m.lua",
        "app/m/init.lang",
        "m.lua",
        "m/init.lua",
        "first/m.lang",
        "second/m.lua",
    ];
    let folder = Folder::with(&[("app/main.lang", "print((require 'm'))")]);
    places.iter().for_each(|place| folder.write(place, format!("return '{place}'")));
    let mut command = folder.command(&["lang", "app/main.lang"]);
    command.env("LANG_PATH", "first/?.lang").env("LUA_PATH", "second/?.lua");
    for place in places {
        Ran::of(&mut command).prints(&format!("{place}\n"));
        folder.remove(place);
    }
    let failure = Ran::of(&mut command);
    places.iter().for_each(|place| failure.mentions(1, place));
}

#[test]
fn a_compiled_module_stands_in_for_its_source() {
    let folder =
        Folder::with(&[("main.lua", "print(#require 'm')"), ("m.lang", "return [[1, 2]]")]);
    folder.run("langc m.lang").prints("");
    folder.remove("m.lang");
    folder.run("lang main.lua").prints("1\n");
}

#[cfg(unix)]
#[test]
fn two_semicolons_stand_for_the_folders_of_installed_modules() {
    let folder = Folder::with(&[]);
    let path_with = |variables: &[(&str, &str)]| {
        let mut command = folder.command(&["lang", "-e", "io.write(package.path)"]);
        let path = Ran::of(command.envs(variables.iter().copied())).output;
        path.split_once("./?/init.lbc;").unwrap().1.to_owned()
    };
    let installed = path_with(&[]);
    assert!(installed.contains("/usr/share/lua/5.4/?.lua"), "{installed}");
    assert_eq!(path_with(&[("LUA_PATH", "a/?")]), "a/?");
    assert_eq!(path_with(&[("LUA_PATH", "a/?;;b/?")]), format!("a/?;{installed};b/?"));
    assert_eq!(path_with(&[("LUA_PATH", "a/?"), ("LUA_PATH_5_4", "b/?")]), "b/?");
}
