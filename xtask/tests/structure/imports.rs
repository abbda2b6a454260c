//! Which file imports from which, found by following each path to the file that defines its item.
//!
//! `mod` lines and re-exports are not imports. Test code and `compat` modules are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, UseTree, Visibility};

/// The segments of a path. A module is known by its path from the crate's root.
type Names = Vec<String>;

/// For each file, the files that it imports from, each with one of the items as an example.
pub(crate) type Imports = BTreeMap<PathBuf, BTreeMap<PathBuf, String>>;

/// The imports within the crate whose root file is `root`.
pub(crate) fn of_crate(root: &Path, read: &dyn Fn(&Path) -> Option<String>) -> Imports {
    let mut modules = Modules(BTreeMap::new());
    modules.add_file(&[], root, root.parent().unwrap(), read);

    let mut imports = Imports::new();
    for (name, module) in &modules.0 {
        let sources = imports.entry(module.file.clone()).or_default();
        for path in &module.mentions {
            if let Some(Target::Item(file)) = modules.resolve(name, path, false, &mut Vec::new())
                && file != module.file
            {
                sources.entry(file.into()).or_insert(path.join("::"));
            }
        }
    }
    imports
}

#[derive(Default)]
struct Module {
    file: PathBuf,
    defined: BTreeSet<String>,
    /// What each `use` calls its item, and the item's path. A glob is called `*`.
    uses: Vec<(String, Names)>,
    /// Every path in its code, other than those of re-exports.
    mentions: BTreeSet<Names>,
}

enum Target<'a> {
    Module(Names),
    /// With the file that defines it.
    Item(&'a Path),
}

struct Modules(BTreeMap<Names, Module>);

impl Modules {
    fn add_file(
        &mut self,
        name: &[String],
        file: &Path,
        folder: &Path,
        read: &dyn Fn(&Path) -> Option<String>,
    ) {
        let place = file.display();
        let text = read(file).unwrap_or_else(|| panic!("cannot read {place}"));
        let syntax = syn::parse_file(&text).unwrap_or_else(|error| panic!("{place}: {error}"));
        self.add_items(name, &syntax.items, file, folder, read);
    }

    /// `folder` holds the files of the module's children.
    fn add_items(
        &mut self,
        name: &[String],
        items: &[Item],
        file: &Path,
        folder: &Path,
        read: &dyn Fn(&Path) -> Option<String>,
    ) {
        let mut module = Module {
            file: file.into(),
            ..Module::default()
        };
        for item in items {
            let Item::Mod(child) = item else {
                module.defined.extend(defined_name(item));
                module.visit_item(item);
                continue;
            };
            if is_for_tests(&child.attrs) || child.ident == "compat" {
                continue;
            }
            let folder = folder.join(child.ident.to_string());
            let name = [name, &[child.ident.to_string()]].concat();
            if let Some((_, items)) = &child.content {
                self.add_items(&name, items, file, &folder, read);
            } else {
                let flat = Some(folder.with_extension("rs")).filter(|flat| read(flat).is_some());
                self.add_file(&name, &flat.unwrap_or(folder.join("mod.rs")), &folder, read);
            }
        }
        self.0.insert(name.into(), module);
    }

    /// None for what another crate defines, and for local variables.
    fn resolve(
        &self,
        from: &[String],
        path: &[String],
        wants_module: bool,
        trail: &mut Vec<Names>,
    ) -> Option<Target<'_>> {
        let mut at = from.to_vec();
        for (index, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => at.clear(),
                "super" => drop(at.pop()),
                "self" => {}
                _ => {
                    match self.look_up(&at, name, wants_module || index + 1 < path.len(), trail)? {
                        Target::Module(module) => at = module,
                        item @ Target::Item(_) => return Some(item),
                    }
                }
            }
        }
        Some(Target::Module(at))
    }

    /// A module and a function may share a name. `trail` stops globs that lead to each other.
    fn look_up(
        &self,
        at: &[String],
        name: &str,
        wants_module: bool,
        trail: &mut Vec<Names>,
    ) -> Option<Target<'_>> {
        let module = &self.0[at];
        let full = [at, &[name.into()]].concat();
        let child = (self.0.contains_key(&full)).then(|| Target::Module(full.clone()));
        if (wants_module && child.is_some()) || trail.contains(&full) {
            return child;
        }
        if module.defined.contains(name) {
            return Some(Target::Item(&module.file));
        }
        trail.push(full);
        let uses = |called| module.uses.iter().filter(move |(it, _)| it == called);
        let found = uses(name)
            .find_map(|(_, path)| self.resolve(at, path, wants_module, trail))
            .or(child)
            .or_else(|| {
                // A name from another crate hides that of a glob.
                let mut globs = uses("*").filter(|_| uses(name).next().is_none());
                globs.find_map(|(_, path)| match self.resolve(at, path, true, trail)? {
                    Target::Module(source) => self.look_up(&source, name, wants_module, trail),
                    Target::Item(_) => None,
                })
            });
        trail.pop();
        found
    }
}

impl Module {
    fn add_use(&mut self, prefix: &[String], tree: &UseTree, is_import: bool) {
        let below = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        let (called, path) = match tree {
            UseTree::Path(it) => return self.add_use(&below(&it.ident), &it.tree, is_import),
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use(prefix, tree, is_import);
                }
                return;
            }
            UseTree::Name(it) if it.ident == "self" => {
                (prefix.last().unwrap().clone(), prefix.into())
            }
            UseTree::Name(it) => (it.ident.to_string(), below(&it.ident)),
            UseTree::Rename(it) => (it.rename.to_string(), below(&it.ident)),
            UseTree::Glob(_) => ("*".into(), prefix.into()),
        };
        if is_import {
            self.mentions.insert(path.clone());
        }
        self.uses.push((called, path));
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        if !is_for_tests(attributes(item)) {
            visit::visit_item(self, item);
        }
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        if !is_for_tests(&method.attrs) {
            visit::visit_impl_item_fn(self, method);
        }
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&[], &item.tree, matches!(item.vis, Visibility::Inherited));
    }

    /// The path in `pub(in PATH)` is not an import.
    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let names = path.segments.iter().map(|it| it.ident.to_string());
        self.mentions.insert(names.collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.mentions.extend(paths_in(call.tokens.clone()));
    }
}

/// A macro's arguments have no fixed syntax, so any names that `::` joins count as a path.
fn paths_in(tokens: TokenStream) -> Vec<Names> {
    let mut paths: Vec<Names> = Vec::new();
    let mut punctuation = String::new();
    for token in tokens {
        match token {
            TokenTree::Punct(mark) => {
                punctuation.push(mark.as_char());
                continue;
            }
            TokenTree::Ident(name) => match paths.last_mut() {
                Some(path) if punctuation == "::" => path.push(name.to_string()),
                _ if punctuation == "." => {}
                _ => paths.push(vec![name.to_string()]),
            },
            TokenTree::Group(group) => paths.extend(paths_in(group.stream())),
            TokenTree::Literal(_) => {}
        }
        punctuation.clear();
    }
    paths
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let mut conditions = attributes.iter().filter(|it| it.path().is_ident("cfg"));
    conditions.any(|it| it.parse_args::<syn::Ident>().is_ok_and(|it| it == "test"))
}

fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(it) => &it.attrs,
        Item::Enum(it) => &it.attrs,
        Item::Fn(it) => &it.attrs,
        Item::Impl(it) => &it.attrs,
        Item::Struct(it) => &it.attrs,
        Item::Use(it) => &it.attrs,
        _ => &[],
    }
}

fn defined_name(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(it) => &it.ident,
        Item::Enum(it) => &it.ident,
        Item::Fn(it) => &it.sig.ident,
        Item::Macro(it) => it.ident.as_ref()?,
        Item::Static(it) => &it.ident,
        Item::Struct(it) => &it.ident,
        Item::Trait(it) => &it.ident,
        Item::Type(it) => &it.ident,
        Item::Union(it) => &it.ident,
        _ => return None,
    };
    Some(name.to_string())
}
