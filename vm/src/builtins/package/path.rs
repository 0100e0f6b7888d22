//! Search paths: lists of file names, parted by `;`, in which `?` stands for a module's name.

use std::fs::File;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use memchr::memmem;

use crate::platform;

/// The extensions of modules, in the order in which they are tried.
const EXTENSIONS: [&str; 3] = ["lang", "lua", "lbc"];

/// Where Lua modules are installed. It stands for a `LUA_PATH` that is not set, and for `;;` in one.
const INSTALLED: &str = if cfg!(unix) {
    "/usr/local/share/lua/5.4/?.lua;/usr/local/share/lua/5.4/?/init.lua;\
     /usr/local/lib/lua/5.4/?.lua;/usr/local/lib/lua/5.4/?/init.lua;\
     /usr/share/lua/5.4/?.lua;/usr/share/lua/5.4/?/init.lua"
} else {
    ""
};

/// The first value of `package.path`: the main script's folder, the current one, and the templates
/// of `LANG_PATH` and `LUA_PATH`.
pub fn search_path(script_folder: Option<&Path>) -> Vec<u8> {
    let variable = |name| std::env::var_os(name).map(|value| value.into_encoded_bytes());
    let lua_path = variable("LUA_PATH_5_4").or_else(|| variable("LUA_PATH"));
    let variables = [variable("LANG_PATH").unwrap_or_default(), lua_path.unwrap_or(b";;".into())];

    // A template has no way to spell a folder whose name holds one of its own marks.
    let script_folder = script_folder
        .map(|folder| folder.as_os_str().as_encoded_bytes())
        .filter(|folder| !folder.is_empty() && memchr::memchr2(b';', b'?', folder).is_none());
    let mut lists = Vec::new();
    for folder in script_folder.into_iter().chain([&b"."[..]]) {
        let separator = MAIN_SEPARATOR_STR.as_bytes();
        let folder = folder.strip_suffix(separator).unwrap_or(folder);
        for stem in [&b"?"[..], &[b"?", separator, b"init"].concat()] {
            let template = |end: &str| [folder, separator, stem, b".", end.as_bytes()].concat();
            lists.extend(EXTENSIONS.map(template));
        }
    }
    let installed = [b";", INSTALLED.as_bytes(), b";"].concat();
    lists.extend(variables.map(|list| replace(&list, b";;", &installed)));

    let mut templates = Vec::new();
    for template in lists.iter().flat_map(|list| list.split(|&byte| byte == b';')) {
        if !template.is_empty() && !templates.contains(&template) {
            templates.push(template);
        }
    }
    templates.join(&b';')
}

/// The file that `require` would load for a module along `path`, or else all the files it would try.
pub fn find_module(name: &[u8], path: &[u8]) -> Result<PathBuf, Vec<PathBuf>> {
    let files = replace(path, b"?", &replace(name, b".", MAIN_SEPARATOR_STR.as_bytes()));
    match entries(&files).find_map(readable_spelling) {
        Some(file) => Ok(platform::path(&file)),
        None => Err(entries(&files).map(platform::path).collect()),
    }
}

pub fn entries(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    list.split(|&byte| byte == b';')
}

/// The name under which a file can be read: as it is, or with a module's extension in capitals.
pub fn readable_spelling(file: &[u8]) -> Option<Vec<u8>> {
    let is_readable = |file: &Vec<u8>| File::open(platform::path(file)).is_ok();
    let stem = EXTENSIONS.iter().find_map(|extension| {
        file.strip_suffix(extension.as_bytes()).filter(|stem| stem.ends_with(b"."))
    });
    let with_capitals = |range: std::ops::Range<usize>| {
        let mut file = file.to_vec();
        file[range].make_ascii_uppercase();
        file
    };
    let others = stem.into_iter().flat_map(|stem| {
        [stem.len()..file.len(), stem.len()..stem.len() + 1].into_iter().map(with_capitals)
    });
    std::iter::once(file.to_vec()).chain(others).find(is_readable)
}

/// The runs of `text` between the occurrences of `mark`. An empty mark occurs nowhere.
pub fn split<'text>(text: &'text [u8], mark: &'text [u8]) -> impl Iterator<Item = &'text [u8]> {
    let ends = memmem::find_iter(text, mark).take_while(|_| !mark.is_empty()).chain([text.len()]);
    let mut start = 0;
    ends.map(move |end| &text[std::mem::replace(&mut start, end + mark.len())..end])
}

fn replace(text: &[u8], mark: &[u8], replacement: &[u8]) -> Vec<u8> {
    split(text, mark).collect::<Vec<_>>().join(replacement)
}
