//! Messages as bytes, for workers that share no memory.
//!
//! What is behind an [`Arc`] crosses a line once, and is then named by its address. So a run's
//! timeline is not sent anew with each snapshot, and two pointers that were equal arrive equal,
//! which the caches of pictures rely on. Each field that holds one names its form, as in
//! `#[serde(with = "wire::Shared")]`.

use std::any::Any;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};
use serde_with::{As, DeserializeAs, Same, SerializeAs};

pub(crate) type Shared = As<Once>;
pub(crate) type MaybeShared = As<Option<Once>>;
/// This is the form of a list of pairs, whose second parts are shared.
pub(crate) type SharedPairs = As<Vec<(Same, Once)>>;
/// This is the form of a [`Name`].
pub(crate) type Named = As<Interned>;
pub(crate) type Names = As<Vec<Interned>>;

/// A name is one of the program's own texts. serde would take a plain `&str` for a piece of the
/// message.
pub(crate) type Name = &'static str;

/// Each end of a line remembers what has crossed it, by the sender's addresses.
#[derive(Default)]
pub(crate) struct Line {
    /// Each entry tells whether its value lives. It also keeps the address from being used again.
    sent: HashMap<usize, Box<dyn Fn() -> bool + Send>>,
    received: HashMap<usize, Box<dyn Any + Send>>,
}

thread_local! {
    /// This is the line of the message at hand, since serde passes no context along.
    static LINE: RefCell<Line> = RefCell::default();
    static NAMES: RefCell<HashSet<Name>> = RefCell::default();
}

#[cfg(any(target_family = "wasm", all(test, feature = "gui")))]
impl Line {
    /// Makes this the line of the message at hand while `work` runs.
    fn lend<T>(&mut self, work: impl FnOnce() -> T) -> T {
        LINE.set(std::mem::take(self));
        let result = work();
        *self = LINE.take();
        result
    }

    /// The addresses that the receiver may forget come first.
    pub(crate) fn encode(&mut self, message: &impl Serialize) -> Vec<u8> {
        let dropped: Vec<usize> = self
            .sent
            .extract_if(|_, lives| !lives())
            .map(|(address, _)| address)
            .collect();
        self.lend(|| postcard::to_stdvec(&(dropped, message)))
            .expect("a message has only plain fields")
    }

    /// Each message must be decoded, in the order in which they were encoded.
    pub(crate) fn decode<T: serde::de::DeserializeOwned>(&mut self, bytes: &[u8]) -> T {
        const SAME: &str = "both ends run the same program";
        let (dropped, message): (Vec<usize>, _) = postcard::take_from_bytes(bytes).expect(SAME);
        for address in dropped {
            self.received.remove(&address);
        }
        self.lend(|| postcard::from_bytes(message)).expect(SAME)
    }
}

/// This form sends a shared value the first time, and after that only its address.
pub(crate) struct Once;

impl<T: Serialize + Send + Sync + ?Sized + 'static> SerializeAs<Arc<T>> for Once {
    fn serialize_as<S: Serializer>(shared: &Arc<T>, to: S) -> Result<S::Ok, S::Error> {
        let address = Arc::as_ptr(shared).addr();
        let weak = Arc::downgrade(shared);
        let before = LINE.with_borrow_mut(|line| {
            line.sent
                .insert(address, Box::new(move || weak.strong_count() > 0))
        });
        (address, before.is_none().then_some(&**shared)).serialize(to)
    }
}

impl<'de, T: Send + Sync + ?Sized + 'static> DeserializeAs<'de, Arc<T>> for Once
where
    Box<T>: Deserialize<'de>,
{
    fn deserialize_as<D: Deserializer<'de>>(from: D) -> Result<Arc<T>, D::Error> {
        let (address, value) = <(usize, Option<Box<T>>)>::deserialize(from)?;
        let shared = LINE.with_borrow_mut(|line| {
            line.received
                .extend(value.map(|value| (address, Box::new(Arc::<T>::from(value)) as _)));
            line.received.get(&address)?.downcast_ref().cloned()
        });
        shared.ok_or_else(|| D::Error::custom("a shared value has never arrived"))
    }
}

/// This form turns a text that arrives into a [`Name`], and allocates each text only once.
pub(crate) struct Interned;

impl SerializeAs<Name> for Interned {
    fn serialize_as<S: Serializer>(name: &Name, to: S) -> Result<S::Ok, S::Error> {
        name.serialize(to)
    }
}

impl<'de> DeserializeAs<'de, Name> for Interned {
    fn deserialize_as<D: Deserializer<'de>>(from: D) -> Result<Name, D::Error> {
        let text = String::deserialize(from)?;
        Ok(NAMES.with_borrow_mut(|names| {
            let name = names
                .get(text.as_str())
                .copied()
                .unwrap_or_else(|| text.leak());
            names.insert(name);
            name
        }))
    }
}

#[cfg(all(test, feature = "gui"))]
#[test]
fn a_shared_value_crosses_once_keeps_its_identity_and_is_forgotten_with_the_senders() {
    #[derive(Serialize, Deserialize)]
    struct Message(#[serde(with = "MaybeShared")] Option<Arc<Vec<f64>>>);

    let mut sender = Line::default();
    let mut receiver = Line::default();
    let message = Message(Some(Arc::new(vec![0.1; 100])));
    let [first, second] = [(); 2].map(|()| sender.encode(&message));
    assert!(first.len() > 800 && second.len() < 20);
    let [first, second] =
        [first, second].map(|bytes| receiver.decode::<Message>(&bytes).0.unwrap());
    assert!(Arc::ptr_eq(&first, &second) && *first == [0.1; 100]);
    drop((message, second));
    assert_eq!(Arc::strong_count(&first), 2);
    receiver.decode::<Message>(&sender.encode(&Message(None)));
    assert_eq!(Arc::strong_count(&first), 1);
}
