//! Values as bincode's standard encoding has them. No other module knows bincode.
//!
//! Bincode would allocate as much as a forged length says, so it only reads single numbers here:
//! a text is borrowed from the file, and a list grows only as its items turn out to be there.

use bincode::config::{Configuration, Limit, LittleEndian, Varint, standard};
use bincode::{BorrowDecode, Encode};

use super::FileError;
use crate::name;

/// No single number or text is longer than this.
const MAX_VALUE_BYTES: usize = 1 << 20;

const CONFIG: Configuration<LittleEndian, Varint, Limit<MAX_VALUE_BYTES>> = standard().with_limit();

#[derive(Default)]
pub(super) struct Writer {
    pub(super) bytes: Vec<u8>,
}

impl Writer {
    pub(super) fn number(&mut self, number: impl Into<u64>) {
        self.value(number.into());
    }

    pub(super) fn name(&mut self, name: &str) {
        self.value(name);
    }

    pub(super) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut item: impl FnMut(&mut Writer, T),
    ) {
        let items = items.into_iter();
        self.number(items.len() as u64);
        items.for_each(|each| item(self, each));
    }

    pub(super) fn option<T>(&mut self, value: Option<T>, item: impl FnOnce(&mut Writer, T)) {
        self.value(value.is_some());
        if let Some(value) = value {
            item(self, value);
        }
    }

    /// One of a few alternatives, by its position among them.
    pub(super) fn choice<T: PartialEq>(&mut self, value: T, among: &[T]) {
        self.number(among.iter().position(|each| *each == value).expect("all are listed") as u64);
    }

    fn value(&mut self, value: impl Encode) {
        bincode::encode_into_std_write(value, &mut self.bytes, CONFIG)
            .expect("writing to memory does not fail");
    }
}

pub(super) struct Reader<'a> {
    pub(super) rest: &'a [u8],
}

impl<'a> Reader<'a> {
    pub(super) fn number<T: TryFrom<u64>>(&mut self) -> Result<T, FileError> {
        T::try_from(self.value()?).map_err(|_| FileError::malformed("a number is out of range"))
    }

    /// The only way that text leaves a file, so all of it is safe to print.
    pub(super) fn name(&mut self) -> Result<String, FileError> {
        let text: &str = self.value()?;
        name::check(text).map_err(|damage| FileError::malformed(damage.to_string()))?;
        Ok(text.to_owned())
    }

    /// Each item must take at least one byte, which bounds the list by the file.
    pub(super) fn list<T, C: FromIterator<T>>(
        &mut self,
        mut item: impl FnMut(&mut Reader<'a>) -> Result<T, FileError>,
    ) -> Result<C, FileError> {
        let length: u32 = self.number()?;
        if length as usize > self.rest.len() {
            return Err(FileError::malformed("a list is longer than the file"));
        }
        (0..length).map(|_| item(self)).collect()
    }

    pub(super) fn option<T>(
        &mut self,
        item: impl FnOnce(&mut Reader<'a>) -> Result<T, FileError>,
    ) -> Result<Option<T>, FileError> {
        self.value::<bool>()?.then(|| item(self)).transpose()
    }

    /// The entry of a table that the next number indexes. `what` names it for the message.
    pub(super) fn choice<T: Copy>(&mut self, among: &[T], what: &str) -> Result<T, FileError> {
        let index: usize = self.number()?;
        let missing = || FileError::malformed(format!("there is no {what} number {index}"));
        among.get(index).copied().ok_or_else(missing)
    }

    fn value<T: BorrowDecode<'a, ()>>(&mut self) -> Result<T, FileError> {
        let (value, size): (T, usize) = bincode::borrow_decode_from_slice(self.rest, CONFIG)
            .map_err(|_| FileError::malformed("its declarations cannot be decoded"))?;
        self.rest = &self.rest[size..];
        Ok(value)
    }
}
