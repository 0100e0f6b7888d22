//! Guesses what was meant by the name of a file or a module that is not there.

use std::path::{Path, PathBuf};

use lang_bytecode::text::{has_extension, nearest};

const EXTENSIONS: [&str; 4] = ["lang", "lua", "lbc", "lasm"];
/// How many entries of a folder are compared with a name.
const MOST_ENTRIES: usize = 2000;
/// How many of the places that `require` has tried are searched for a near name.
const MOST_PLACES: usize = 12;

/// The name of a program's file without its extension, or a `.txt` that an editor has added.
fn stem(name: &str) -> Option<&str> {
    let name = name.strip_suffix(".txt").unwrap_or(name);
    let is_program = EXTENSIONS.iter().any(|extension| has_extension(name.as_bytes(), extension));
    name.rsplit_once('.').filter(|_| is_program).map(|(stem, _)| stem)
}

/// A program in the same folder whose name is nearly the same.
pub fn near_file(path: &Path) -> Option<PathBuf> {
    let (folder, wanted) = (path.parent()?, path.file_name()?.to_str()?);
    let entries = Path::new(".").join(folder).read_dir().ok()?.take(MOST_ENTRIES).flatten();
    let mut names: Vec<_> =
        entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.retain(|name| name != wanted);
    names.sort_by_key(|name| (has_extension(name.as_bytes(), "lbc"), name.clone()));
    let near = nearest(stem(wanted).unwrap_or(wanted), names.iter().filter_map(|name| stem(name)))?;
    Some(folder.join(names.iter().find(|name| stem(name) == Some(near))?))
}

/// What to do about a module that is in none of the files that were `tried`.
pub fn module_hint(name: &str, tried: impl IntoIterator<Item = PathBuf>) -> Option<String> {
    let instead = |name: &str| format!("did you mean `require(\"{name}\")`?");
    if let Some(stem) = stem(name) {
        return Some(format!("leave out the extension: `require(\"{stem}\")`"));
    }
    let own = name.rsplit(['.', '/']).next()?;
    let mut files = tried
        .into_iter()
        .take(MOST_PLACES)
        .filter(|file| file.file_stem().is_some_and(|stem| stem == own));
    if let Some(file) = files.find_map(|file| near_file(&file)) {
        return Some(match stem(file.file_name()?.to_str()?)? {
            near if near == own => format!("there is a file {}; rename it", file.display()),
            near => instead(&format!("{}{near}", name.strip_suffix(own)?)),
        });
    }
    let built_in = crate::stdlib::names().filter_map(|name| name.strip_prefix("std."));
    let near = nearest(name.strip_prefix("std.").unwrap_or(name), built_in)?;
    Some(instead(&format!("std.{near}")))
}

/// The same, if `message` is the one that `require` raises.
pub fn hint_for_require(message: &str, reads_files: bool) -> Option<String> {
    let (name, places) = message.strip_prefix("module '")?.split_once("' not found:")?;
    let files =
        places.lines().filter_map(|line| line.strip_prefix("\tno file '")?.strip_suffix('\''));
    module_hint(name, files.filter(|_| reads_files).map(PathBuf::from))
}
