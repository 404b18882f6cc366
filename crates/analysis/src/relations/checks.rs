//! What checks are asked, and how they answer. `rules/checks/stored.dl` says what these mean.

relations! {
    /// What every check has.
    ALWAYS:
    Everything();
    AskedMethod(method: Symbol);
    AskedSite(object: Symbol);
    Finding(kind: Symbol, method: Symbol, line: Number, message: Symbol, detail: Symbol);
    Placed(file: Symbol, line: Number, kind: Symbol, message: Symbol, method: Symbol, detail: Symbol);
    FindingKind(kind: Symbol, level: Symbol, meaning: Symbol);
    Tally(what: Symbol, number: Number);
    Caveat(text: Symbol);
}

relations! {
    /// What a check has whose findings come with flows.
    FLOWS:
    FlowBegins = "flow.Begins"(node: Any);
    FlowLeads = "flow.Leads"(from: Any, to: Any);
    FlowEnds = "flow.Ends"(kind: Symbol, method: Symbol, line: Number, message: Symbol, node: Any);
    FlowPlaced = "flow.Placed"(node: Any, file: Symbol, line: Number, method: Symbol, text: Symbol);
}

relations! {
    /// What `reaches` is asked.
    REACHES:
    AskedTarget(asked: Symbol, method: Symbol);
    AskedName(asked: Symbol, class: Symbol, name: Symbol, parameters: Symbol);
    AskedJar(asked: Symbol, jar: Symbol);
    JarLabel(jar: Symbol, label: Symbol);
    Unanalysed(asked: Symbol);
    Sequel(end: Any, from: Any, to: Any);
    Rated(message: Symbol, confidence: Symbol, asked: Symbol);
}

relations! {
    /// What `reaches/unknown.dl` is asked.
    UNKNOWN:
    Sought(asked: Symbol, method: Symbol);
    SoughtJar(asked: Symbol, jar: Symbol);
    Hosted(how: Symbol);
}

relations! {
    /// The entries of taint's spec files.
    TAINT:
    Names(entry: Number, class: Symbol, name: Symbol, parameters: Symbol);
    Wildcard(pattern: Symbol, before: Symbol, after: Symbol);
    KindBit(kind: Symbol, bit: Unsigned);
    Source(entry: Number, place: Symbol, kinds: Unsigned);
    Sink(entry: Number, place: Symbol, kind: Symbol);
    Sanitizer(entry: Number, kinds: Unsigned);
    Decoder(entry: Number, kinds: Unsigned);
    Transfer(entry: Number, from: Symbol, from_key: Symbol, to: Symbol, to_key: Symbol);
    TwoWay(entry: Number, from: Symbol, to: Symbol);
    Inert(entry: Number);
    Ignore(entry: Number);
    Library(entry: Number);
    Trusted(entry: Number);
    UsersOwn(entry: Number, line: Symbol);
}

relations! {
    /// What comes before a user's check.
    OWN:
    Unread(method: Symbol);
}
