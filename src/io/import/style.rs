//! The properties of SVG elements, from their own style, the style sheets and their attributes.

use roxmltree::Node;
use simplecss::{AttributeOperator, DeclarationTokenizer, Element, PseudoClass, StyleSheet};

/// More rules than this are not matched against every element.
const MOST_RULES: usize = 500;
/// The properties that decide where a shape is, and whether it shows.
const READ: [&str; 7] = ["display", "visibility", "opacity", "fill", "stroke", "transform", "transform-origin"];

struct Styled<'a, 'input>(Node<'a, 'input>);

impl Element for Styled<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}

pub(super) struct Styles<'a>(StyleSheet<'a>);

impl<'a> Styles<'a> {
    /// With whether every rule could be kept.
    pub(super) fn new(root: Node<'a, '_>) -> (Self, bool) {
        let mut sheet = StyleSheet::new();
        for text in
            root.descendants().filter(|node| node.has_tag_name("style")).filter_map(|node| node.text()).take(MOST_RULES)
        {
            sheet.parse_more(text);
        }
        sheet.rules.retain(|rule| rule.declarations.iter().any(|declaration| READ.contains(&declaration.name)));
        let count = sheet.rules.len();
        // Matching backtracks, so its cost grows as a power of a selector's length.
        sheet.rules.retain(|rule| rule.selector.to_string().matches(' ').count() < 3);
        sheet.rules.truncate(MOST_RULES);
        let is_whole = sheet.rules.len() == count;
        (Self(sheet), is_whole)
    }

    pub(super) fn own(&self, node: Node<'a, '_>, name: &str) -> Option<&'a str> {
        let inline =
            DeclarationTokenizer::from(node.attribute("style").unwrap_or_default()).filter(|d| d.name == name).last();
        // The rules are sorted by specificity.
        let ruled = || {
            self.0.rules.iter().rev().find_map(|rule| {
                let declaration = rule.declarations.iter().rfind(|declaration| declaration.name == name)?;
                rule.selector.matches(&Styled(node)).then_some(*declaration)
            })
        };
        inline.or_else(ruled).map(|declaration| declaration.value).or_else(|| node.attribute(name)).map(str::trim)
    }

    pub(super) fn inherited(&self, node: Node<'a, '_>, name: &str) -> Option<&'a str> {
        node.ancestors().filter(Node::is_element).find_map(|node| self.own(node, name))
    }
}
