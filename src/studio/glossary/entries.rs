//! These are the entries of the glossary. They give no formula for an exponent, since lessons ask
//! for those.

/// An entry explains one symbol or term. Its name and its meaning are typeset.
pub(super) struct GlossaryEntry {
    pub(super) name: &'static str,
    /// The pointer finds the entry on any of these.
    pub(super) spellings: &'static [&'static str],
    pub(super) meaning: &'static str,
}

/// The list under Help shows the entries in these groups.
pub(super) struct GlossaryGroup {
    pub(super) title: &'static str,
    pub(super) entries: &'static [GlossaryEntry],
}

pub(super) static GROUPS: [GlossaryGroup; 4] = [
    GlossaryGroup {
        title: "Symbols",
        entries: SYMBOLS,
    },
    GlossaryGroup {
        title: "The problem",
        entries: PROBLEM,
    },
    GlossaryGroup {
        title: "Solids and flows",
        entries: MECHANICS,
    },
    GlossaryGroup {
        title: "Learning",
        entries: LEARNING,
    },
];

const SYMBOLS: &[GlossaryEntry] = &[
    GlossaryEntry {
        name: "$u$",
        spellings: &["u"],
        meaning: "The unknown that the equation is solved for, such as a temperature, a voltage \
            or the height of a sheet. In a solid it is the displacement, and in a flow the velocity.",
    },
    GlossaryEntry {
        name: "$f$",
        spellings: &["f"],
        meaning: "The source: what drives the problem inside the domain, such as heating or a \
            load.",
    },
    GlossaryEntry {
        name: "$k$",
        spellings: &["k"],
        meaning: "The conductivity of a material. The larger it is, the more easily heat or \
            current passes.",
    },
    GlossaryEntry {
        name: "$∇$",
        spellings: &["∇", "gradient"],
        meaning: "The gradient points in the direction in which $u$ rises fastest. Its size \
            $|∇u|$ is the steepness, which stands for the stress, the flow of heat or the \
            electric field.",
    },
    GlossaryEntry {
        name: "$Δ$",
        spellings: &["Δ", "Laplacian"],
        meaning: "The Laplacian is the sum of the second derivatives. It measures how far $u$ at \
            a point lies below its mean round that point.",
    },
    GlossaryEntry {
        name: "$∂$",
        spellings: &["∂"],
        meaning: "A partial derivative. On an edge, $∂u/∂n$ is the slope of $u$ straight out of \
            the domain.",
    },
    GlossaryEntry {
        name: "$n$",
        spellings: &["n"],
        meaning: "On an edge, it is the direction straight out of the domain. Below a letter, it \
            counts the terms of a series.",
    },
    GlossaryEntry {
        name: "$λ$",
        spellings: &["λ", "exponent"],
        meaning: "The exponent of a corner. Near the corner $u$ changes like $r^{λ}$. If $λ$ is \
            below 1, the steepness has no limit there, and the lower it is, the worse the \
            corner.",
    },
    GlossaryEntry {
        name: "$γ$",
        spellings: &["γ", "intensity", "intensities"],
        meaning: "The intensity says how much of a corner's singular function the solution \
            holds. For a crack it is the stress intensity factor, which tells whether the \
            crack will grow.",
    },
    GlossaryEntry {
        name: "$ω$",
        spellings: &["ω"],
        meaning: "The angle of a corner, measured inside the domain.",
    },
    GlossaryEntry {
        name: "$r$",
        spellings: &["r"],
        meaning: "The distance from the corner.",
    },
    GlossaryEntry {
        name: "$θ$",
        spellings: &["θ"],
        meaning: "The angle round the corner. It runs counter-clockwise through the domain, from \
            the first edge to the last.",
    },
    GlossaryEntry {
        name: "$s$",
        spellings: &["s", "singular function", "corner's own function"],
        meaning: "A singular function is the shape that every solution takes close to a singular \
            corner. It is known before anything is solved, and only its intensity $γ$ must \
            be found.",
    },
    GlossaryEntry {
        name: "$φ$",
        spellings: &["φ"],
        meaning: "The part of a singular function that depends on the angle $θ$.",
    },
    GlossaryEntry {
        name: "$Φ$",
        spellings: &["Φ"],
        meaning: "A second network, which learns how the intensity varies along an edge of a \
            prism.",
    },
    GlossaryEntry {
        name: "$w$",
        spellings: &["w", "regular part"],
        meaning: "The regular part is what is left of $u$ when its singular part is taken away.",
    },
    GlossaryEntry {
        name: "$η$",
        spellings: &["η", "cut-off"],
        meaning: "A cut-off fades a singular function to zero at some distance from its corner.",
    },
    GlossaryEntry {
        name: "$α$",
        spellings: &["α"],
        meaning: "The transfer coefficient of a Robin edge. The larger it is, the more easily \
            heat crosses the edge.",
    },
    GlossaryEntry {
        name: "$μ$",
        spellings: &["μ", "eigenvalue"],
        meaning: "An eigenvalue belongs to one way in which a drum can vibrate. It grows as the \
            square of the pitch. In a flow, $μ$ is the viscosity.",
    },
    GlossaryEntry {
        name: "$A$",
        spellings: &["A", "screened", "screening"],
        meaning: "Screening is a loss in proportion to $u$, as from a plate that cools through \
            its faces. The larger $A$ is, the faster $u$ dies away.",
    },
    GlossaryEntry {
        name: "$h$",
        spellings: &["h"],
        meaning: "The size of the triangles of a mesh.",
    },
    GlossaryEntry {
        name: "$x$ and $y$",
        spellings: &["x", "y"],
        meaning: "The coordinates of a point: $x$ runs to the right, and $y$ upwards.",
    },
    GlossaryEntry {
        name: "$z$",
        spellings: &["z"],
        meaning: "The height along a prism.",
    },
    GlossaryEntry {
        name: "$Σ$",
        spellings: &["Σ"],
        meaning: "A sum, here over all singular functions.",
    },
    GlossaryEntry {
        name: "$∫$",
        spellings: &["∫"],
        meaning: "An integral: the total over the domain, or along an edge.",
    },
    GlossaryEntry {
        name: "$L^{2}$",
        spellings: &["L²"],
        meaning: "The root of the mean square over the domain. It measures a whole field by one \
            number.",
    },
];

const PROBLEM: &[GlossaryEntry] = &[
    GlossaryEntry {
        name: "Domain",
        spellings: &["domain"],
        meaning: "The shape inside which the equation holds.",
    },
    GlossaryEntry {
        name: "Parameter",
        spellings: &["parameter"],
        meaning: "A number of the problem that has a name and a slider. Any other number can be a \
            formula of it.",
    },
    GlossaryEntry {
        name: "Poisson",
        spellings: &["Poisson"],
        meaning: "Poisson's equation describes steady heat, electric fields, twisted bars and \
            pressed sheets alike.",
    },
    GlossaryEntry {
        name: "Eigenproblem",
        spellings: &["eigen", "eigenproblem", "eigenmode"],
        meaning: "It asks for the shapes in which a drum can vibrate freely, which are its \
            modes.",
    },
    GlossaryEntry {
        name: "Dirichlet",
        spellings: &["Dirichlet"],
        meaning: "On a Dirichlet edge the value of $u$ is given, as on a wall that is held at \
            one temperature.",
    },
    GlossaryEntry {
        name: "Neumann",
        spellings: &["Neumann"],
        meaning: "On a Neumann edge the flow across it is given. With zero flow, the edge is \
            insulated.",
    },
    GlossaryEntry {
        name: "Robin",
        spellings: &["Robin"],
        meaning: "On a Robin edge the flow across it depends on $u$, as on a wall that the air \
            cools.",
    },
    GlossaryEntry {
        name: "Floating",
        spellings: &["floating"],
        meaning: "A floating hole has one unknown value all round it, as a loose piece of metal \
            has one voltage.",
    },
    GlossaryEntry {
        name: "Singular",
        spellings: &[
            "singular",
            "singularity",
            "singularities",
            "singular corner",
        ],
        meaning: "At a singular point the steepness of $u$ has no limit. Parts crack there, and \
            smooth approximations lose their accuracy.",
    },
    GlossaryEntry {
        name: "Re-entrant",
        spellings: &["re-entrant"],
        meaning: "A re-entrant corner points into the domain, so its angle is more than 180°.",
    },
    GlossaryEntry {
        name: "Flux",
        spellings: &["flux", "fluxes"],
        meaning: "The flow of heat, or of whatever $u$ drives, across a line.",
    },
    GlossaryEntry {
        name: "Heat loss",
        spellings: &["heat loss"],
        meaning: "The heat that passes through a part in each second.",
    },
    GlossaryEntry {
        name: "Prism",
        spellings: &["prism"],
        meaning: "The solid that is made by pulling the drawing up along $z$. Each singular \
            corner becomes a singular edge.",
    },
    GlossaryEntry {
        name: "Body of revolution",
        spellings: &["revolved", "of revolution"],
        meaning: "The round solid that is made by turning the drawing about the $y$ axis. Then $x$ \
            is the radius, and integrals and fluxes are those of the whole body.",
    },
    GlossaryEntry {
        name: "Conical point",
        spellings: &["conical point"],
        meaning: "A vertex on the axis of a revolved drawing, which becomes the tip of a cone. Its \
            exponent differs from that of a flat corner with the same angle.",
    },
    GlossaryEntry {
        name: "Nonlinear",
        spellings: &["nonlinear"],
        meaning: "An equation is nonlinear if its conductivity, its source or an edge's flux \
            depends on $u$ itself. It may then have several solutions, or none.",
    },
    GlossaryEntry {
        name: "Direct solve",
        spellings: &["direct solve", "solved directly"],
        meaning: "The program's own fast and accurate answer, which uses no network. Training is \
            measured against it, and learns nothing from it.",
    },
    GlossaryEntry {
        name: "Finite elements",
        spellings: &["finite element"],
        meaning: "The usual way to solve such equations. It cuts the domain into small \
            triangles, with a simple function on each.",
    },
];

const MECHANICS: &[GlossaryEntry] = &[
    GlossaryEntry {
        name: "$σ$",
        spellings: &["σ", "stress"],
        meaning: "The stress is the force on each unit of area inside a material. The traction \
            $σn$ is the part of it that acts on an edge.",
    },
    GlossaryEntry {
        name: "$E$",
        spellings: &["E", "Young's modulus"],
        meaning: "Young's modulus is the stiffness of a solid. Under given loads it changes how \
            far the solid moves, but not its stress.",
    },
    GlossaryEntry {
        name: "$ν$",
        spellings: &["ν", "Poisson's ratio"],
        meaning: "Poisson's ratio says how much a bar thins as it is stretched. Cork has about \
            0, steel 0.3, and rubber nearly 0.5.",
    },
    GlossaryEntry {
        name: "$K$",
        spellings: &["K", "KI", "KII", "K_I", "K_II", "stress intensity factor"],
        meaning: "The stress intensity factor says how strong the singular stress at a corner \
            is. $K_{I}$ opens a crack or a notch, and $K_{II}$ shears it. A crack grows \
            when $K$ passes the material's toughness.",
    },
    GlossaryEntry {
        name: "$T$",
        spellings: &["T", "T-stress"],
        meaning: "The stress along a crack that is left at its tip when the singular terms are \
            taken away.",
    },
    GlossaryEntry {
        name: "$p$",
        spellings: &["p"],
        meaning: "A pressure pushes equally in all directions.",
    },
    GlossaryEntry {
        name: "$ψ$",
        spellings: &["ψ", "stream function", "streamline"],
        meaning: "The fluid moves along the streamlines, on which the stream function $ψ$ is \
            constant. The difference of $ψ$ between two of them is the flow that passes \
            between them.",
    },
    GlossaryEntry {
        name: "Plane stress and plane strain",
        spellings: &["plane stress", "plane strain"],
        meaning: "A thin plate is in plane stress, since nothing pushes on its faces. A long \
            body is in plane strain, since it cannot stretch along its length.",
    },
    GlossaryEntry {
        name: "von Mises",
        spellings: &["von Mises"],
        meaning: "The von Mises stress is one number for the whole stress. A metal yields where \
            it passes the strength.",
    },
    GlossaryEntry {
        name: "Fringes",
        spellings: &["fringe", "photoelastic"],
        meaning: "A clear plastic model shows coloured bands between polarising filters. They \
            crowd where the stress changes fast.",
    },
    GlossaryEntry {
        name: "Traction",
        spellings: &["traction"],
        meaning: "The force on each unit of area of an edge, or of a cut through the material.",
    },
    GlossaryEntry {
        name: "Clamped",
        spellings: &["clamped"],
        meaning: "A clamped edge cannot move. It is drawn with hatching, as is the wall of a \
            flow.",
    },
    GlossaryEntry {
        name: "Sliding",
        spellings: &["sliding"],
        meaning: "A sliding edge moves freely along itself, but not across. It is drawn on \
            rollers, and also serves as a mirror.",
    },
    GlossaryEntry {
        name: "Stokes",
        spellings: &["Stokes"],
        meaning: "Stokes flow is so slow or so sticky that the fluid has no momentum to speak \
            of.",
    },
    GlossaryEntry {
        name: "Viscosity",
        spellings: &["viscosity"],
        meaning: "The viscosity $μ$ says how sticky a fluid is.",
    },
    GlossaryEntry {
        name: "Eddy",
        spellings: &["eddy", "eddies"],
        meaning: "An eddy is fluid that goes round in closed loops. A sharp enough corner holds \
            an endless row of them, each smaller and far weaker than the last.",
    },
];

const LEARNING: &[GlossaryEntry] = &[
    GlossaryEntry {
        name: "Network",
        spellings: &["network", "neural network"],
        meaning: "A neural network is a formula with many adjustable numbers, its weights. Here \
            it takes a point, and gives $u$ there.",
    },
    GlossaryEntry {
        name: "Neuron",
        spellings: &["neuron"],
        meaning: "One small part of a network. It adds up its inputs, each times a weight, and \
            passes the sum through a smooth curve.",
    },
    GlossaryEntry {
        name: "PINN",
        spellings: &["PINN", "plain PINN"],
        meaning: "A physics-informed neural network is never shown the answer. Its weights are \
            adjusted until it obeys the equation and the conditions on the edges.",
    },
    GlossaryEntry {
        name: "SEPINN",
        spellings: &["SEPINN", "SEPINN-C", "SEPINN-N"],
        meaning: "A singularity-enriched PINN adds each corner's singular functions to the \
            network, so that the network has only a smooth rest to learn. SEPINN-C and \
            SEPINN-N are its two forms for a prism.",
    },
    GlossaryEntry {
        name: "SAPINN",
        spellings: &["SAPINN"],
        meaning: "A self-adaptive PINN also learns how much each part of its loss should count.",
    },
    GlossaryEntry {
        name: "FIPINN",
        spellings: &["FIPINN"],
        meaning: "A failure-informed PINN adds points where the equation is furthest from \
            holding.",
    },
    GlossaryEntry {
        name: "Deep Ritz",
        spellings: &["Deep Ritz"],
        meaning: "This method trains a network to have the least energy, and not the least \
            residual.",
    },
    GlossaryEntry {
        name: "Series only",
        spellings: &["series only"],
        meaning: "This method has the singular functions and a polynomial, and no network. It \
            shows what the network adds.",
    },
    GlossaryEntry {
        name: "Training",
        spellings: &["training"],
        meaning: "Training adjusts the weights step by step, so that the loss falls.",
    },
    GlossaryEntry {
        name: "Iteration",
        spellings: &["iteration"],
        meaning: "One step of training.",
    },
    GlossaryEntry {
        name: "Loss",
        spellings: &["loss"],
        meaning: "The number that training makes small. It says how badly the equation and the \
            conditions on the edges are broken, and needs no known answer.",
    },
    GlossaryEntry {
        name: "Error",
        spellings: &["error"],
        meaning: "The distance from the true solution, for which the direct solve stands in. As \
            one number it is relative, so 0.01 means one percent.",
    },
    GlossaryEntry {
        name: "Residual",
        spellings: &["residual"],
        meaning: "What is left over when a solution is put into the equation. It is zero where \
            the equation holds.",
    },
    GlossaryEntry {
        name: "Collocation",
        spellings: &["collocation", "collocation point"],
        meaning: "The collocation points are the scattered points at which training checks the \
            equation.",
    },
    GlossaryEntry {
        name: "Penalty",
        spellings: &["penalty", "penalties"],
        meaning: "The weight in the loss of breaking a condition on an edge.",
    },
    GlossaryEntry {
        name: "Seed",
        spellings: &["seed"],
        meaning: "The number that fixes a run's random points and first weights. The same seed \
            gives the same run.",
    },
    GlossaryEntry {
        name: "Adam",
        spellings: &["Adam"],
        meaning: "A way to train that takes many small, cheap steps downhill. It is good at the \
            rough start.",
    },
    GlossaryEntry {
        name: "L-BFGS",
        spellings: &["L-BFGS"],
        meaning: "A way to train that learns the curvature of the loss from its last steps, and \
            so takes longer ones.",
    },
    GlossaryEntry {
        name: "Newton",
        spellings: &["Newton"],
        meaning: "A way to train that computes the curvature of the loss. Each step is costly, \
            and a few of them win many digits.",
    },
    GlossaryEntry {
        name: "Misfit",
        spellings: &["misfit"],
        meaning: "The model less a measurement. As one number, it is the root mean square over all \
            the measurements, which a fit makes as small as it can.",
    },
    GlossaryEntry {
        name: "Noise",
        spellings: &["noise", "sigma"],
        meaning: "The random error of a reading, given as its standard deviation.",
    },
    GlossaryEntry {
        name: "Bias",
        spellings: &["bias"],
        meaning: "An error of a fitted value that comes from the method, and not from the noise. \
            More measurements do not average it away.",
    },
    GlossaryEntry {
        name: "Sweep",
        spellings: &["sweep"],
        meaning: "A series of runs in which one parameter or setting changes, to see what it does.",
    },
];
