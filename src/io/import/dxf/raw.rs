//! What is read from the text or bytes of a DXF file without the parser: its encoding, its units
//! and its frozen layers.

use crate::io::import::Complaint;

/// These records hold outlines. The others are where programs differ most, so the parser never sees
/// them.
const READ: &str = "SECTION ENDSEC BLOCK ENDBLK INSERT ATTRIB SEQEND LINE LWPOLYLINE POLYLINE \
                    VERTEX CIRCLE ARC ELLIPSE SPLINE TABLE ENDTAB LAYER LTYPE";

/// Returns the value of one of the header's variables.
pub(super) fn variable<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines()
        .map(str::trim)
        .take_while(|&line| line != "ENDSEC")
        .skip_while(|&line| line != name)
        .nth(2)
}

/// A drawing from before 2007 is in the code page that its header names, and not in the one that
/// was `guessed`.
pub(in crate::io::import) fn decode(bytes: &[u8], guessed: &str) -> String {
    let page = variable(guessed, "$DWGCODEPAGE")
        .filter(|_| str::from_utf8(bytes).is_err() && !bytes.contains(&0));
    let label = match page
        .map(str::to_ascii_lowercase)
        .as_deref()
        .and_then(|page| page.strip_prefix("ansi_"))
    {
        Some("932") => "shift_jis".into(),
        Some("936") => "gbk".into(),
        Some("949") => "euc-kr".into(),
        Some("950") => "big5".into(),
        number => format!("windows-{}", number.unwrap_or_default()),
    };
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes());
    encoding.map_or_else(
        || guessed.into(),
        |encoding| encoding.decode(bytes).0.into_owned(),
    )
}

/// Returns the name of the unit with a code of `$INSUNITS`.
pub(super) fn unit(code: usize) -> Option<&'static str> {
    let names = [
        "inches",
        "feet",
        "miles",
        "mm",
        "cm",
        "m",
        "km",
        "microinches",
        "mils",
        "yards",
        "Å",
        "nm",
        "µm",
        "dm",
    ];
    names.get(code.checked_sub(1)?).copied()
}

/// Keeps only what holds geometry. Each entity that is not read becomes a text with its name.
pub(super) fn geometry_sections(text: &str) -> Result<String, Complaint> {
    let lines: Vec<_> = text.lines().collect();
    let pairs = lines.as_chunks::<2>().0;
    let mut kept = String::new();
    let mut ended = false;
    let mut section = "";
    let mut is_read = true;
    for (k, [code, value]) in pairs.iter().enumerate() {
        let Ok(code) = code.trim().parse::<i32>() else {
            return Err((
                Some(2 * k + 1),
                "this should be a DXF group code: save the drawing again".into(),
            ));
        };
        if (code, value.trim()) == (0, "SECTION") {
            section = pairs.get(k + 1).map_or("", |[_, name]| name.trim());
            ended = false;
        }
        let keeping = ["TABLES", "BLOCKS", "ENTITIES"].contains(&section);
        if code == 0 {
            is_read = READ.split(' ').any(|name| name == value.trim());
        }
        if keeping && !is_read && code == 0 && section != "TABLES" {
            kept.extend(["0\nTEXT\n1\n", value.trim(), "\n"]);
        } else if keeping && (is_read || code == 67) {
            kept.extend([&code.to_string(), "\n", value.trim(), "\n"]);
        }
        match (code, value.trim()) {
            (0, "ENDSEC") => {
                section = "";
                ended = true;
            }
            (0, "EOF") => break,
            _ => {}
        }
    }
    if ended {
        Ok(kept + "0\nEOF\n")
    } else {
        Err((None, "is cut short: save the drawing again".into()))
    }
}

/// Returns the text of a file that is not binary.
pub(super) fn as_text(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes)
        .ok()
        .filter(|text| !text.contains('\0'))
}

/// Returns the bytes before the blocks and the entities, which hold the tables.
pub(super) fn tables(bytes: &[u8]) -> &[u8] {
    let end = bytes
        .windows(8)
        .position(|window| window == b"\nBLOCKS\n" || window == b"ENTITIES");
    &bytes[..end.unwrap_or(bytes.len())]
}

/// Returns the place just after the first `mark`.
fn after(bytes: &[u8], mark: &[u8]) -> Option<usize> {
    let start = bytes
        .windows(mark.len())
        .position(|window| window == mark)?;
    Some(start + mark.len())
}

/// Returns the flags of a layer in a text file, where they have the group code 70.
fn layer_flags(text: &str, name: &str) -> Option<u16> {
    let lines: Vec<_> = text.lines().collect();
    let (pairs, _) = lines.as_chunks::<2>();
    let mut records = pairs.chunk_by(|_, [code, _]| *code != "0");
    let layer =
        records.find(|record| record[0] == ["0", "LAYER"] && record.contains(&["2", name]))?;
    let [_, flags] = layer.iter().find(|[code, _]| *code == "70")?;
    flags.parse().ok()
}

/// Returns whether a layer's flags, which follow its name, say that it is frozen.
pub(super) fn is_frozen(bytes: &[u8], name: &str) -> bool {
    if let Some(text) = as_text(bytes) {
        return layer_flags(text, name).is_some_and(|flags| flags & 1 == 1);
    }
    // In a binary file a code has two bytes, or before release 13 one.
    let layers = &bytes[after(bytes, b"LAYER\0").unwrap_or(0)..];
    [&b"\0"[..], b""].iter().any(|high| {
        let mark = [b"\x02", *high, name.as_bytes(), b"\0\x46", *high].concat();
        after(layers, &mark)
            .and_then(|place| layers.get(place))
            .is_some_and(|flags| flags & 1 == 1)
    })
}
