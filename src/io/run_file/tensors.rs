//! The container of a run file: named arrays and texts in the safetensors layout, under one
//! checksum.

use std::collections::{BTreeMap, HashMap};

use safetensors::{Dtype, SafeTensors, tensor::TensorView};

use crate::io::FORMAT;

/// The damage says what is wrong with a run file, as a message for its user.
pub(super) type Damage = String;

pub(super) fn damaged(what: impl std::fmt::Display) -> Damage {
    format!("this run file is damaged ({what}): restore it from a copy, or make the run again")
}

struct Array {
    kind: Dtype,
    shape: Vec<usize>,
    bytes: Vec<u8>,
}

#[derive(Default)]
pub(super) struct Tensors {
    pub(super) texts: BTreeMap<String, String>,
    arrays: BTreeMap<String, Array>,
}

impl Tensors {
    pub(super) fn put(&mut self, name: &str, values: &[f64]) {
        self.put_array(name, vec![values.len()], values);
    }

    /// `values` holds one row after another.
    pub(super) fn put_rows(&mut self, name: &str, width: usize, values: &[f64]) {
        self.put_array(name, vec![values.len() / width.max(1), width], values);
    }

    fn put_array(&mut self, name: &str, shape: Vec<usize>, values: &[f64]) {
        let bytes = values
            .iter()
            .flat_map(|value| value.to_le_bytes())
            .collect();
        self.arrays.insert(
            name.into(),
            Array {
                kind: Dtype::F64,
                shape,
                bytes,
            },
        );
    }

    pub(super) fn put_bytes(&mut self, name: &str, bytes: &[u8]) {
        self.arrays.insert(
            name.into(),
            Array {
                kind: Dtype::U8,
                shape: vec![bytes.len()],
                bytes: bytes.into(),
            },
        );
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.arrays.keys().map(String::as_str)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.arrays.contains_key(name)
    }

    pub(super) fn bytes(&self, name: &str) -> &[u8] {
        self.arrays.get(name).map_or(&[], |array| &array.bytes)
    }

    pub(super) fn list(&self, name: &str) -> Result<Vec<f64>, Damage> {
        let Some(Array {
            kind: Dtype::F64,
            bytes,
            ..
        }) = self.arrays.get(name)
        else {
            return Err(damaged(format_args!("`{name}` is missing")));
        };
        let (numbers, _) = bytes.as_chunks();
        Ok(numbers.iter().copied().map(f64::from_le_bytes).collect())
    }

    /// Returns the length of the rows of a matrix.
    pub(super) fn width(&self, name: &str) -> usize {
        self.arrays
            .get(name)
            .and_then(|array| array.shape.get(1).copied())
            .unwrap_or(0)
    }

    pub(super) fn rows<const N: usize>(&self, name: &str) -> Result<Vec<[f64; N]>, Damage> {
        match self.list(name)?.as_chunks() {
            (rows, []) => Ok(rows.to_vec()),
            _ => Err(misfit(name)),
        }
    }

    pub(super) fn array<const N: usize>(&self, name: &str) -> Result<[f64; N], Damage> {
        self.list(name)?.try_into().map_err(|_| misfit(name))
    }

    pub(super) fn text(&self, name: &str) -> Result<&str, Damage> {
        self.texts
            .get(name)
            .map(String::as_str)
            .ok_or_else(|| damaged(format_args!("`{name}` is missing")))
    }

    /// Returns the CRC-32 of each text and then each array, in the order of their names, with each
    /// name before its content.
    fn checksum(&self) -> String {
        let mut hasher = crc32fast::Hasher::new();
        for (name, text) in &self.texts {
            hasher.update(name.as_bytes());
            hasher.update(text.as_bytes());
        }
        for (name, array) in &self.arrays {
            hasher.update(name.as_bytes());
            hasher.update(&array.bytes);
        }
        format!("{:08x}", hasher.finalize())
    }

    pub(super) fn encode(&self) -> Result<Vec<u8>, safetensors::SafeTensorError> {
        let mut metadata: HashMap<_, _> = self.texts.clone().into_iter().collect();
        metadata.insert("sepinn_format".into(), FORMAT.to_string());
        metadata.insert("checksum".into(), self.checksum());
        let mut views = Vec::new();
        for (name, Array { kind, shape, bytes }) in &self.arrays {
            views.push((name, TensorView::new(*kind, shape.clone(), bytes)?));
        }
        safetensors::serialize(views, Some(metadata))
    }

    pub(super) fn decode(bytes: &[u8]) -> Result<Self, Damage> {
        if !super::has_signature(bytes) {
            return Err(
                "this is not a run file: make one with `sepinn train FILE --out RUN.sepinn`".into(),
            );
        }
        let unreadable = |_| damaged("it is cut short, or its index is garbled");
        let (_, index) = SafeTensors::read_metadata(bytes).map_err(unreadable)?;
        let mut texts: BTreeMap<_, _> = index
            .metadata()
            .clone()
            .unwrap_or_default()
            .into_iter()
            .collect();
        check_format(texts.remove("sepinn_format").as_deref())?;
        let checksum = texts.remove("checksum");
        let file = SafeTensors::deserialize(bytes).map_err(unreadable)?;
        let mut arrays = BTreeMap::new();
        for (name, view) in file.iter() {
            let array = Array {
                kind: view.dtype(),
                shape: view.shape().into(),
                bytes: view.data().into(),
            };
            arrays.insert(name.into(), array);
        }
        let tensors = Self { texts, arrays };
        if checksum == Some(tensors.checksum()) {
            Ok(tensors)
        } else {
            Err(damaged("its checksum does not match"))
        }
    }
}

/// Refuses a file that names no format, or one that is too new.
fn check_format(format: Option<&str>) -> Result<(), Damage> {
    match format.and_then(|format| format.parse::<u64>().ok()) {
        Some(1..=FORMAT) => Ok(()),
        Some(format) if format > FORMAT => Err(format!(
            "this run has format {format} and was written by a newer version of sepinn: upgrade \
             to open it"
        )),
        _ => Err(damaged("it names no format of sepinn")),
    }
}

/// Blames an array or a text whose size or content contradicts the others.
pub(super) fn misfit(name: &str) -> Damage {
    damaged(format_args!("`{name}` does not fit the rest"))
}
