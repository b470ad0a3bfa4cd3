//! The files that have been dropped on the page. Each is stored under a number; its own name never reaches the disk.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::path::PathBuf;
use std::sync::Mutex;

use super::http::Response;
use crate::base::fault::Fault;
use crate::base::limits;
use crate::base::os::files::File;
use crate::base::os::workspace::Workspace;
use crate::base::report::lock;

/// Beyond these, the files that have gone unused the longest are removed.
const MOST_FILES: usize = 1000;
const MOST_BYTES: u64 = 4 * limits::UPLOAD_BYTES;

pub struct Uploads(Mutex<Store>);

#[derive(Default)]
struct Store {
    /// Made for the first file.
    folder: Option<Workspace>,
    is_closed: bool,
    last_number: u64,
    /// Each whole file's number and length, the last used last.
    files: VecDeque<(u64, u64)>,
}

impl Uploads {
    /// Numbers start from `secret`, so that an address kept from an earlier server names none of this one's files.
    pub fn new(secret: &str) -> Self {
        Self(Mutex::new(Store {
            last_number: u64::from_str_radix(&secret[..8], 16).unwrap_or(0),
            ..Store::default()
        }))
    }

    pub fn receive(&self, length: u64, body: &mut dyn Read) -> Response {
        if length > limits::UPLOAD_BYTES {
            return Response::refusal(
                413,
                "The page takes files of up to 1 GiB. Name a larger one on the command line.",
            );
        }
        match self.store(length, body) {
            Ok(number) => Response::json(&number),
            Err(error) => Response::refusal(500, Fault::io("keep the file", &error).0.message),
        }
    }

    fn store(&self, length: u64, body: &mut dyn Read) -> io::Result<u64> {
        let (number, mut file) = lock(&self.0).create()?;
        let copied = io::copy(body, &mut file)
            .and_then(|count| if count == length { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) });
        drop(file);
        let mut store = lock(&self.0);
        copied.inspect_err(|_| store.remove(number))?;
        store.files.push_back((number, length));
        while store.files.len() > MOST_FILES
            || store.files.iter().map(|(_, length)| length).sum::<u64>() > MOST_BYTES
        {
            let oldest = store.files[0].0;
            store.remove(oldest);
        }
        Ok(number)
    }

    /// Where the file with this number is, if it is still kept.
    pub fn find(&self, number: u64) -> Option<PathBuf> {
        let mut store = lock(&self.0);
        let place = store.files.iter().position(|(known, _)| *known == number)?;
        let file = store.files.remove(place)?;
        store.files.push_back(file);
        Some(store.folder.as_ref()?.path(&number.to_string()))
    }

    /// Removes them all, and takes no more.
    pub fn close(&self) {
        *lock(&self.0) = Store { is_closed: true, ..Store::default() };
    }
}

impl Store {
    fn create(&mut self) -> io::Result<(u64, File)> {
        let folder = match &mut self.folder {
            _ if self.is_closed => return Err(ErrorKind::Interrupted.into()),
            Some(folder) => folder,
            none => none.insert(Workspace::new()?),
        };
        self.last_number += 1;
        Ok((self.last_number, folder.create(&self.last_number.to_string())?))
    }

    fn remove(&mut self, number: u64) {
        self.files.retain(|(known, _)| *known != number);
        self.folder.iter().for_each(|folder| folder.remove(&number.to_string()));
    }
}
