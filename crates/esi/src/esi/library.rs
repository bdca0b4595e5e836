//! The modules and dictionaries that devices refer to, in this file and in others.

use super::objects;
use super::shift::Shift;
use super::xml::{Element, Xml};
use crate::Object;
use crate::error::{Quoted, Result};
use crate::input::{Folder, Footprint, Source};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use typed_arena::Arena;

const MAX_REFERENCE_DEPTH: usize = 8;

#[derive(Default)]
pub(super) struct Library<'a> {
    folder: Option<Folder>,
    modules: HashMap<u32, Element<'a>>,
    dictionaries: HashMap<PathBuf, Vec<Object>>,
    /// Where each reference from each file leads, so that it is looked up and reported once.
    found: HashMap<(Option<PathBuf>, String), Option<PathBuf>>,
    /// The referenced files whose modules are being collected, outermost first.
    chain: Vec<PathBuf>,
    collected: HashSet<PathBuf>,
}

impl<'a> Library<'a> {
    pub(super) fn new(folder: Option<Folder>) -> Self {
        Self { folder, ..Self::default() }
    }

    pub(super) fn module(&self, ident: u32) -> Option<Element<'a>> {
        self.modules.get(&ident).copied()
    }

    /// Takes in the modules under `root` and in the files that it refers to.
    pub(super) fn collect_modules<'s: 'a>(
        &mut self,
        root: Element<'a>,
        sources: &'s Arena<Source>,
        documents: &'a Arena<Xml<'s>>,
    ) -> Result<()> {
        let lists = root.items("Descriptions", "Modules").chain(root.children("Modules"));
        for module in lists.flat_map(|list| list.children("Module")) {
            if let Some(ident) = module.required("Type")?.code_in("ModuleIdent")? {
                self.modules.entry(ident).or_insert(module);
            }
        }
        for reference in root.children("InfoReference") {
            let Some(path) = self.find(reference)? else { continue };
            if self.chain.len() == MAX_REFERENCE_DEPTH {
                let cause = format!("references go more than {MAX_REFERENCE_DEPTH} files deep");
                return Err(reference.place().error(cause));
            }
            if self.collected.insert(path.clone()) {
                let source = sources.alloc(root.source().read_other(&path)?);
                let xml: &Xml<'_> = documents.alloc(Xml::parse(source)?);
                self.chain.push(path);
                self.collect_modules(xml.root(), sources, documents)?;
                self.chain.pop();
            }
        }
        Ok(())
    }

    /// The objects of a `Profile`: its own, and those of its dictionary file.
    pub(super) fn objects(&mut self, profile: Element<'_>, shift: Shift) -> Result<Vec<Object>> {
        let mut all = Vec::new();
        for reference in profile.children("DictionaryFile") {
            let Some(path) = self.find(reference)? else { continue };
            if shift == Shift::NONE
                && let Some(objects) = self.dictionaries.get(&path)
            {
                reference.place().spend(objects.footprint())?;
                all.extend_from_slice(objects);
                continue;
            }
            let source = reference.source().read_other(&path)?;
            let xml = Xml::parse(&source)?;
            let objects = objects::read(xml.root().required("Dictionary")?, shift)?;
            if shift == Shift::NONE {
                self.dictionaries.insert(path, objects.clone());
            }
            all.extend(objects);
        }
        for dictionary in profile.children("Dictionary") {
            all.extend(objects::read(dictionary, shift)?);
        }
        Ok(all)
    }

    fn find(&mut self, reference: Element<'_>) -> Result<Option<PathBuf>> {
        let (text, place) = (reference.text(), reference.place());
        let name = Quoted(&text);
        let Some(folder) = &mut self.folder else {
            place.warn(format_args!("{name} is not read, since the description is not a file"));
            return Ok(None);
        };
        let from = reference.source().file().filter(|&file| self.collected.contains(file));
        let key = (from.map(Path::to_owned), text.to_string());
        let path = match self.found.get(&key) {
            Some(path) => path.clone(),
            None => {
                let path = folder.find(&text, from, place)?;
                if path.is_none() {
                    place.warn(format_args!("{name} is missing, so what it holds is left out"));
                }
                self.found.insert(key, path.clone());
                path
            }
        };
        if path.as_ref().is_some_and(|path| path == folder.file() || self.chain.contains(path)) {
            return Err(place.error(format!("the reference {name} forms a loop")));
        }
        Ok(path)
    }
}
