//! The words by which a result's formula reads the solution, such as `energy` and `flux`.

use crate::notation::Choice;
use crate::physics::diffusion::Field;
use crate::physics::diffusion::Quantity;
use crate::physics::{Kind, Scope};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Word {
    /// The physics lists these in its tables.
    Quantity(Quantity),
    Area,
    Gamma,
    Exponent,
    Value,
    Eigenvalue,
    /// This is a field of a solid or a flow, at a point.
    Field(Field),
    K1,
    K2,
    TStress,
}

/// This is what a word takes in its brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Nothing,
    Edge,
    Hole,
    Vertex,
    Point,
    Mode,
}

impl Word {
    /// Lists the words that a kind of equation knows.
    pub(crate) fn all(kind: Kind) -> impl Iterator<Item = Self> {
        let quantities = kind.entry().quantities.iter().copied().map(Self::Quantity);
        let own: &[Self] = match kind {
            Kind::Elastic => &[Self::K1, Self::K2, Self::TStress],
            Kind::Stokes => &[],
            Kind::Poisson | Kind::Screened | Kind::Eigen => &[Self::Value, Self::Eigenvalue],
        };
        let fields = kind.entry().fields.iter().copied().map(Self::Field);
        let fields = fields.filter(move |word| kind.is_mechanical() && !word.name().is_empty());
        quantities
            .chain([Self::Area, Self::Gamma, Self::Exponent])
            .chain(own.iter().copied())
            .chain(fields)
    }

    /// Finds a word by its name, in any letter case.
    pub(crate) fn named(name: &str, kind: Kind) -> Option<Self> {
        Self::all(kind).find(|word| word.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Quantity(quantity) => quantity.entry().word,
            Self::Area => "area",
            Self::Gamma => "gamma",
            Self::Exponent => "exponent",
            Self::Value => "u",
            Self::Eigenvalue => "eigenvalue",
            Self::K1 => "k1",
            Self::K2 => "k2",
            Self::TStress => "t_stress",
            Self::Field(Field::VonMises) => "von_mises",
            Self::Field(Field::Error | Field::Network | Field::Fringes) => "",
            Self::Field(field) => field.name(),
        }
    }

    #[cfg(feature = "gui")]
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Quantity(quantity) => quantity.entry().meaning,
            Self::Area => "The area of the domain",
            Self::Gamma => "How much the solution holds of this vertex's singular function",
            Self::Exponent => {
                "The power of the distance with which u changes near this vertex. Below 1, the \
                 slope there has no bound"
            }
            Self::K1 => "The stress intensity factor with which this crack or notch is opened",
            Self::K2 => "The stress intensity factor with which this crack or notch is sheared",
            Self::TStress => {
                "The stress that stays along this crack when its singular terms are taken away"
            }
            Self::Field(Field::Solution) => {
                "The length of the displacement or the velocity at this point"
            }
            Self::Field(field) => field.entry().meaning,
            Self::Value => "The solution at this point",
            Self::Eigenvalue => {
                "The eigenvalue μ of this mode. A drum's pitch goes as its square root"
            }
        }
    }

    pub(super) fn operand(self) -> Operand {
        match self {
            Self::Quantity(quantity) => match quantity.entry().scope {
                Scope::Domain => Operand::Nothing,
                Scope::Hole => Operand::Hole,
                Scope::Edge => Operand::Edge,
            },
            Self::Area => Operand::Nothing,
            Self::Gamma | Self::Exponent | Self::K1 | Self::K2 | Self::TStress => Operand::Vertex,
            Self::Value | Self::Field(_) => Operand::Point,
            Self::Eigenvalue => Operand::Mode,
        }
    }

    /// Tells whether the word takes the height z as its last argument, on a prism.
    pub(super) fn varies_with_height(self) -> bool {
        matches!(self, Self::Quantity(_) | Self::Gamma | Self::Value)
    }

    /// Writes the word with the names of its arguments, as in `flux(edge)`.
    pub(crate) fn usage(self, is_prism: bool) -> String {
        let mut arguments = match self.operand() {
            Operand::Nothing => vec![],
            Operand::Edge => vec!["edge"],
            Operand::Hole => vec!["hole"],
            Operand::Vertex => vec!["vertex"],
            Operand::Point => vec!["x", "y"],
            Operand::Mode => vec!["n"],
        };
        if is_prism && self.varies_with_height() {
            arguments.push("z");
        }
        if arguments.is_empty() {
            self.name().into()
        } else {
            format!("{}({})", self.name(), arguments.join(", "))
        }
    }
}
