//! The relations of stored results. `docs/relations.md` and `rules/results.dl` say what they mean.

relations! {
    /// What every analysis stores.
    ALWAYS:
    Root(method: Symbol);
    Main(class: Symbol, method: Symbol);
    Reachable(method: Symbol);
    Application(method: Symbol);
    ApplicationCode(method: Symbol);
    ReachableApplication(method: Symbol);
    SourceFile(method: Symbol, file: Symbol);
    FirstLine(method: Symbol, line: Number);
    VariableName(method: Symbol, name: Symbol, var: Symbol);
    Declared(method: Symbol, line: Number, name: Symbol, r#type: Symbol);

    CallSite(method: Symbol, call: Symbol, line: Number);
    CallEdge(call: Symbol, target: Symbol);
    CallGraph(caller: Symbol, callee: Symbol);
    Invocation(caller: Symbol, call: Symbol, target: Symbol);
    NamedCall(call: Symbol, class: Symbol, name: Symbol);
    Dispatches(call: Symbol, base: Symbol, selector: Symbol);
    Chooses(selector: Symbol, target: Symbol, object: Symbol);
    PolymorphicCall(call: Symbol);
    This(method: Symbol, var: Symbol);
    Formal(method: Symbol, position: Number, var: Symbol);
    Returns(method: Symbol, var: Symbol);
    Accepts(call: Symbol, var: Symbol);

    VarPointsTo(var: Symbol, object: Symbol);
    FieldPointsTo(base: Symbol, field: Symbol, object: Symbol);
    StaticPointsTo(field: Symbol, object: Symbol);
    MayFailCast(to: Symbol, r#type: Symbol);

    Alloc(method: Symbol, to: Symbol, object: Symbol);
    Granted(method: Symbol, var: Symbol, object: Symbol);
    HeapType(object: Symbol, r#type: Symbol);
    HeapSite(object: Symbol, file: Symbol, line: Number);
    HeapElement(array: Symbol, element: Symbol);
    StandIn(object: Symbol);
    Supertype(r#type: Symbol, supertype: Symbol);
    InstanceField(class: Symbol, field: Symbol);

    ReadsField(to: Symbol, base: Symbol, field: Symbol);
    WritesField(base: Symbol, field: Symbol, from: Symbol);
    StaticLoad(method: Symbol, to: Symbol, field: Symbol);
    WritesStatic(field: Symbol, from: Symbol);
    FieldRead(method: Symbol, line: Number, field: Symbol, base: Symbol);
    FieldWrite(method: Symbol, line: Number, field: Symbol, base: Symbol);
    StaticRead(method: Symbol, line: Number, field: Symbol);
    StaticWrite(method: Symbol, line: Number, field: Symbol);
    StoredValue(method: Symbol, line: Number, field: Symbol, from: Symbol);
    Throws(var: Symbol, scope: Symbol);
    Catch(method: Symbol, scope: Symbol, r#type: Symbol, var: Symbol, next: Symbol);

    Initializes(method: Symbol, class: Symbol);
    InitializesFirst(class: Symbol, first: Symbol);
    Initializer(class: Symbol, method: Symbol);
    JvmUses(class: Symbol);

    Unresolved(kind: Symbol, what: Symbol, side: Symbol, method: Symbol, file: Symbol, line: Number);
    UnresolvedCall(call: Symbol);
    UnmodelledNative(method: Symbol);
    MissingClass(class: Symbol);
}

relations! {
    /// What every analysis stores about dependencies and frameworks. In the results of release 0.1.0 these are read as empty.
    DEPENDENCIES:
    DependencyClass(class: Symbol);
    DependencyCode(method: Symbol);
    ReachableDependency(method: Symbol);
    FrameworkObject(object: Symbol);
    JarClass(class: Symbol, jar: Symbol);
    AnnotatedWith(member: Symbol, position: Number, annotation: Symbol);
}

relations! {
    /// What all analyses but cloning store. Without contexts they are empty.
    CONTEXTS:
    ContextPointsTo(var: Symbol, gap: Any, held_in: Any, object: Any);
    ContextObject(object: Any, made_in: Any, heap: Symbol);
}

relations! {
    /// What both kinds of cloning store.
    CLONING:
    CloneStep(target: Symbol, caller: Symbol, line: Number, bits: Symbol);
    VarClone(var: Symbol, context: Any);
}

relations! {
    /// The diagram of `cloning`.
    CLONED_OBJECTS:
    ClonePointsTo(var: Symbol, context: Any, object: Symbol);
}

relations! {
    /// The diagram of `cloning-types`.
    CLONED_TYPES:
    CloneType(var: Symbol, context: Any, r#type: Symbol);
}

relations! {
    /// All that only `sharp` stores. In other results these are read as empty.
    SHARP:
    SharpMethod(method: Symbol);
    SharpHidden(hidden: Symbol, call: Symbol);
    SharpVar(var: Symbol);
    SharpMove(to: Symbol, from: Symbol);
    SharpStore(call: Symbol, base: Symbol, field: Symbol, from: Symbol);
    SharpKeeps(call: Symbol, argument: Symbol);
    SharpMade(object: Symbol);
    SharpInexact(r#type: Symbol);
    SharpAncestry(r#type: Symbol, supertypes: Symbol);
    SharpTested(to: Symbol, from: Symbol);
    SharpAsync(hidden: Symbol, kind: Symbol);
    SharpSent(var: Symbol);
}

relations! {
    /// All that only `--must` stores.
    MUST:
    MustHold(point: Any, base: Number, field: Symbol, value: Number);
    MustLine(method: Symbol, line: Number, point: Any);
    MustOrigin(role: Symbol, origin: Number);
    MustWitness(origin: Number, var: Symbol);
    MustSite(origin: Number, object: Symbol);
    MustBeOnly(object: Symbol, origin: Number);
    MustRoot(name: Symbol, method: Symbol);
    MustPointsTo(var: Symbol, object: Symbol);
    MustNarrow(var: Symbol, object: Symbol);
    MustDoubtVar(var: Symbol);
    MustDoubtField(field: Symbol);
    MustDoubtObject(object: Symbol);
    MustFail(method: Symbol, line: Number, action: Symbol, name: Symbol);
    MustReload(method: Symbol, line: Number, field: Symbol, name: Symbol, earlier: Number);
    SteadyField(field: Symbol, class: Symbol);
}
