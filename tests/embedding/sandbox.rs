//! What scripts can reach, with and without each permission.

use std::collections::BTreeSet;

use lang::{Builder, Engine, Permission};
use pretty_assertions::assert_eq;

/// The globals, and the members of the libraries that can reach outside.
fn reach(builder: Builder) -> BTreeSet<String> {
    let script = "local names = []
        for name in pairs(_G) do names:push(name) end
        for _, library in ['io', 'os', 'package'] do
          for name in pairs(_G[library]) do names:push(library .. '.' .. name) end
        end
        return names";
    builder.build().eval::<Vec<String>>(script).unwrap().into_iter().collect()
}

fn names(list: &str) -> BTreeSet<String> {
    list.split_whitespace().map(String::from).collect()
}

#[test]
fn the_sandbox_has_only_these() {
    let expected =
        "_G _VERSION array assert collectgarbage coroutine error getmetatable io ipairs load
        math next os package pairs pcall print rawequal rawget rawlen rawset require select
        setmetatable string table tonumber tostring type utf8 warn xpcall
        io.close io.flush io.stdout io.type io.write os.clock os.date os.difftime os.setlocale os.time
        package.config package.cpath package.loaded package.path package.preload package.searchers";
    assert_eq!(reach(Engine::builder()), names(expected));
}

#[test]
fn each_permission_adds_only_its_own() {
    let sandbox = reach(Engine::builder());
    for (permission, expected) in [
        (
            Permission::Files,
            "dofile loadfile io.input io.lines io.open io.output io.read io.tmpfile os.remove os.rename os.tmpname",
        ),
        (Permission::Console, "io.lines io.read io.stderr io.stdin"),
        (Permission::Processes, "io.popen os.execute"),
        (Permission::Environment, "os.getenv"),
        (Permission::Exit, "os.exit"),
        (Permission::Debug, "debug"),
        (Permission::DiskModules, "package.loadlib package.searchpath"),
    ] {
        assert_eq!(&reach(Engine::builder().allow(permission)) - &sandbox, names(expected));
    }
}

#[test]
fn the_sandbox_requires_only_what_is_built_in() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("modules");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("secret.lua"), "return 'on disk'").unwrap();
    let finds = |builder: Builder, name: &str| {
        let mut engine = builder.build();
        engine.set_global("folder", folder.to_str()).unwrap();
        engine
            .eval::<bool>(format!(
                "package.path = folder .. '/?.lua' return pcall(require, '{name}')"
            ))
            .unwrap()
    };
    assert!(finds(Engine::builder().allow(Permission::DiskModules), "secret"));
    assert!(finds(Engine::builder(), "std.json"));
    assert!(!finds(Engine::builder(), "secret") && !finds(Engine::builder(), "debug"));
}
