//! The facts of one method. Only references have variables.

use std::cell::OnceCell;
use std::fmt::Write;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Definitions;
use super::numbers::Numbers;
use super::outcomes::Branches;
use super::regions::{Region, Regions};
use super::summary::Library;
use super::tables::Tables;
use super::{Cell, Facts, Relation, objects, signatures};
use crate::ClassPath;
use crate::classfile::{Class, Constant, Declaration, Flags, Malformed, Member, OBJECT, descriptor};
use crate::ssa::{self, Block, Body, Kind, Name, Operation, Statement, Value};

/// How much text the facts of one method may have. Names are repeated in them, so a small method with
/// absurd names could stand for gigabytes.
const MAX_TEXT: usize = 128 << 20;

/// Where a body comes from.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub(super) path: &'a ClassPath,
    /// The JDK, if it is summarised.
    pub(super) library: Option<Library<'a>>,
    /// The class that declares the method, or that a lambda is written in.
    pub(super) class: &'a Class,
    pub(super) signature: &'a str,
    /// The method's position in its class.
    pub(super) index: usize,
    pub(super) is_application: bool,
    pub(super) is_forwarder: bool,
}

pub(super) struct Writer<'a> {
    pub(super) origin: Origin<'a>,
    pub(super) body: &'a Body<'a>,
    pub(super) facts: &'a mut Facts,
    pub(super) method: Cell,
    variables: Vec<Option<Cell>>,
    /// The scope of each list of handlers.
    scopes: FxHashMap<&'a [Handler<'a>], Cell>,
    definitions: OnceCell<Rc<Definitions<'a>>>,
    /// The arguments of bootstrap methods that are dynamic constants and have their facts.
    pub(super) nested_constants: FxHashSet<(u16, usize)>,
    tables: Tables<'a>,
    /// The values that are cast.
    pub(super) cast: FxHashSet<Value>,
    /// In the application, the values that some statement reads or that have a name.
    pub(super) used: FixedBitSet,
    /// How much text the facts had before this method.
    text_before: usize,
    /// These two are found only if their facts are wanted.
    pub(super) numbers: Option<Numbers<'a>>,
    pub(super) regions: Regions<'a>,
    /// The region of the statement that is being written.
    pub(super) region: Region,
    /// For each finding about a number, the statements at the ends of its way.
    pub(super) guards: Vec<Option<[Cell; 2]>>,
    /// The variable of each finding about a reference that has been used.
    pub(super) tested: FxHashMap<usize, Cell>,
}

type Handler<'a> = (Option<std::borrow::Cow<'a, str>>, usize);

impl<'a> Origin<'a> {
    pub(super) fn of(path: &'a ClassPath, class: &'a Class, method: &'a Declaration) -> Self {
        let (index, is_application) =
            (class.methods.element_offset(method).unwrap_or(0), path.is_application(&class.name));
        Self {
            path,
            library: None,
            class,
            signature: class.signature(method),
            index,
            is_application,
            is_forwarder: false,
        }
    }
}

pub(super) fn extract(
    path: &ClassPath,
    library: Option<Library<'_>>,
    class: &Class,
    method: &Declaration,
    facts: &mut Facts,
) -> Result<(), Malformed> {
    let origin = Origin { library, ..Origin::of(path, class, method) };
    let is_native = method.flags.has(Flags::NATIVE);
    let convert = || path.converting.time(|| ssa::convert(class, method));
    let body = if is_native { native_body(method)? } else { convert()?.unwrap_or_default() };
    let mut writer = Writer::new(origin, &body, facts);
    let declaring = writer.facts.type_name(&class.name);
    writer.facts.add(Relation::DeclaringClass, [writer.method, declaring]);
    signatures::extract(writer.method, &class.name, &method.name, &method.descriptor, writer.facts);
    if is_native {
        writer.native(method)?;
    }
    if method.flags.has(Flags::SYNCHRONIZED) {
        writer.facts.add(Relation::Synchronizes, [writer.method]);
    }
    writer.declarations(method)?;
    writer.statements()
}

/// A native method has parameters, and a result that nothing in it defines.
fn native_body(method: &Declaration) -> Result<Body<'static>, Malformed> {
    let mut body = super::lambda::Builder::default();
    let (parameters, result) = descriptor::method(&method.descriptor)?;
    body.parameters(!method.flags.has(Flags::STATIC), &parameters);
    let result = body.add(Operation::Other, &[], result);
    body.add(Operation::Return, result.as_slice(), "V");
    Ok(body.finish())
}

impl<'a> Writer<'a> {
    pub(super) fn new(origin: Origin<'a>, body: &'a Body<'a>, facts: &'a mut Facts) -> Self {
        let method = facts.symbol(origin.signature);
        let file = facts.symbol(&origin.class.file_of(origin.index));
        facts.add(Relation::SourceFile, [method, file]);
        let mut used = FixedBitSet::new();
        if origin.is_application {
            facts.add(Relation::ApplicationCode, [method]);
            if origin.path.is_dependency(&origin.class.name) {
                facts.add(Relation::DependencyCode, [method]);
            }
            used.extend(body.statements().flat_map(|it| &it.operands).map(|&value| value as usize));
            used.extend((0..body.values.len()).filter(|&value| body.values[value].name != Name::None));
        }
        Self {
            origin,
            body,
            text_before: facts.text.len(),
            facts,
            method,
            variables: vec![None; body.values.len()],
            scopes: FxHashMap::default(),
            definitions: OnceCell::new(),
            tables: Tables::of(body),
            cast: body
                .statements()
                .filter(|it| matches!(it.operation, Operation::Cast(_)))
                .map(|it| it.operands[0])
                .collect(),
            used,
            nested_constants: FxHashSet::default(),
            numbers: None,
            regions: Regions::default(),
            region: None,
            guards: Vec::new(),
            tested: FxHashMap::default(),
        }
    }

    /// Where the method's values come from. That is worked out when it is first needed.
    pub(super) fn definitions(&self) -> Rc<Definitions<'a>> {
        Rc::clone(self.definitions.get_or_init(|| Rc::new(Definitions::of(self.body))))
    }

    pub(super) fn branches(&self) -> Branches<'a> {
        Branches::of(self.origin.class, self.body, self.definitions())
    }

    /// Fails unless there is room for `count` more names of parts of the method.
    pub(super) fn spend(&self, count: usize) -> Result<(), Malformed> {
        let size = self.facts.text.len() - self.text_before + count * self.origin.signature.len();
        if size > MAX_TEXT {
            Err(format!("its facts would be larger than the limit of {} MiB", MAX_TEXT >> 20))
        } else {
            Ok(())
        }
    }

    /// The symbol of a part of this method.
    pub(super) fn local(&mut self, name: std::fmt::Arguments<'_>) -> Cell {
        self.facts.symbol_with(|out| {
            out.extend([self.origin.signature, "/"]);
            let _ = out.write_fmt(name);
        })
    }

    /// The variable of a reference.
    pub(super) fn variable(&mut self, value: Value) -> Option<Cell> {
        let info = &self.body.values[value as usize];
        if info.kind != Kind::Reference || self.variables[value as usize].is_some() {
            return self.variables[value as usize];
        }
        let name = info.name.text();
        let variable = self.local(format_args!("{name}#{value}"));
        if !name.is_empty() {
            let name = self.facts.symbol(&name);
            self.facts.add(Relation::VariableName, [self.method, name, variable]);
        }
        Some(*self.variables[value as usize].insert(variable))
    }

    fn native(&mut self, method: &Declaration) -> Result<(), Malformed> {
        let Origin { path, class, .. } = self.origin;
        self.facts.add(Relation::Native, [self.method]);
        let result = Some(descriptor::method(&method.descriptor)?.1)
            .filter(|it| descriptor::is_reference(it))
            .map(descriptor::class_name);
        if let Some(result) = result.filter(|&result| result != OBJECT && objects::is_concrete(path, result)) {
            let object = objects::stand_in(path, result, self.facts);
            self.facts.add(Relation::NativeResult, [self.method, object]);
        }
        for thrown in class.exceptions(method)? {
            let object = objects::stand_in(path, &thrown, self.facts);
            self.facts.add(Relation::NativeException, [self.method, object]);
        }
        Ok(())
    }

    pub(super) fn statements(mut self) -> Result<(), Malformed> {
        self.spend(self.body.values.len())?;
        let outermost = self.scope(&[]);
        self.facts.add(Relation::MethodScope, [self.method, outermost]);
        let (body, outer_guard) = (self.body, self.facts.guard);
        let starts = body.block_starts();
        if self.facts.wants(Relation::BranchNeeds) || self.facts.wants(Relation::NumberFlows) {
            let numbers = Numbers::of(self.origin, body, self.definitions());
            if body.blocks.len() > 1 {
                self.regions = Regions::of(body, &self.branches(), &numbers);
            }
            self.numbers = Some(numbers);
            self.name_guards(&starts);
        }
        for (id, block) in body.blocks.iter().enumerate() {
            // Handlers exist even for instructions whose exceptions the JVM makes.
            self.scope(&block.handlers);
            let phis = block.statements.iter().take_while(|it| matches!(it.operation, Operation::Phi));
            phis.for_each(|phi| self.phi(phi, id));
            self.enter(self.regions.of_block(id));
            for (position, statement) in block.statements.iter().enumerate() {
                let handlers = if position + 1 == block.statements.len() { &block.handlers[..] } else { &[] };
                self.statement(statement, starts[id] + position, handlers)?;
                self.moves_numbers(statement, starts[id] + position);
                self.missing(statement, starts[id] + position);
                self.spend(0)?;
            }
            self.needs(id);
        }
        self.enter(None);
        self.control_flow();
        self.spellings();
        // A forwarder is written in the middle of the method that has its lambda.
        self.facts.guard = outer_guard;
        Ok(())
    }

    /// Each operand belongs to the way by which it comes.
    fn phi(&mut self, phi: &Statement<'_>, block: usize) {
        let Some(result) = phi.result else { return };
        for (&value, &predecessor) in phi.operands.iter().zip(&self.body.blocks[block].predecessors) {
            self.enter(self.regions.of_way(predecessor, block));
            match self.variable(result).zip(self.operand(value)) {
                Some((to, from)) => self.facts.add(Relation::Phi, [to, from]),
                None => self.joins_numbers(result, value),
            }
        }
    }

    /// A scope offers an exception to its first handler, and passes on the rest to the next scope.
    pub(super) fn scope(&mut self, handlers: &'a [Handler<'a>]) -> Cell {
        if let Some(&known) = self.scopes.get(handlers) {
            return known;
        }
        let mut next = None;
        for start in (0..=handlers.len()).rev() {
            let (rest, number) = (&handlers[start..], self.scopes.len());
            let scope = self.scopes.get(rest).copied().unwrap_or_else(|| {
                let scope = self.local(format_args!("scope{number}"));
                if let Some(((class, block), next)) = rest.first().zip(next) {
                    self.catch(
                        scope,
                        class.as_deref().unwrap_or("java/lang/Throwable"),
                        &self.body.blocks[*block],
                        next,
                    );
                }
                scope
            });
            self.scopes.insert(rest, scope);
            next = Some(scope);
        }
        self.scopes[handlers]
    }

    fn catch(&mut self, scope: Cell, class: &str, block: &Block<'_>, next: Cell) {
        let caught = block.statements.iter().find(|statement| matches!(statement.operation, Operation::Caught));
        if let Some(variable) = caught.and_then(|statement| self.variable(statement.result?)) {
            self.tests(class);
            let class = self.facts.type_name(class);
            self.facts.add(Relation::Catch, [self.method, scope, class, variable, next]);
        }
    }

    fn statement(
        &mut self,
        statement: &Statement<'a>,
        number: usize,
        handlers: &'a [Handler<'a>],
    ) -> Result<(), Malformed> {
        let method = self.method;
        if matches!(statement.operation, Operation::Other | Operation::InstanceOf(_) | Operation::Phi) {
            return Ok(());
        }
        let result = statement.result.and_then(|value| self.variable(value));
        let mut operand = |position: usize| statement.operands.get(position).and_then(|&value| self.operand(value));
        let (first, last) = (operand(0), operand(statement.operands.len().wrapping_sub(1)));
        match (&statement.operation, result, first, last) {
            (Operation::This, Some(this), ..) => self.facts.add(Relation::This, [method, this]),
            (&Operation::Parameter(position), Some(formal), ..) => {
                self.facts.add(Relation::Formal, [method, Cell::Number(position as u32), formal])
            }
            (Operation::Return, _, Some(value), _) => self.facts.add(Relation::Return, [method, value]),
            (Operation::Move, Some(to), Some(from), _) => self.facts.add(Relation::Move, [to, from]),
            (Operation::Cast(class), Some(to), Some(from), _) => {
                self.tests(class);
                let class = self.facts.type_name(class);
                let relation = if self.origin.is_forwarder { Relation::Adapt } else { Relation::Cast };
                self.facts.add(relation, [to, from, class]);
                let is_unnamed = self.body.values[statement.operands[0] as usize].name == Name::None;
                if self.origin.is_application && relation == Relation::Cast && is_unnamed {
                    self.facts.add(Relation::CastAtOnce, [from, class]);
                }
            }
            (Operation::Invoke(..) | Operation::InvokeDynamic(_) | Operation::Constant(Constant::Dynamic(_)), ..) => {
                let scope = self.scope(handlers);
                self.call(statement, number, scope)?;
            }
            (Operation::Constant(constant), Some(to), ..) => self.constant(constant, to),
            (Operation::New(class), Some(to), ..) => {
                self.allocate(class, statement, to);
                self.initializes(class);
            }
            (Operation::NewArray(class), Some(to), ..) => {
                if let Some(element) = class.strip_prefix('[').filter(|it| descriptor::is_reference(it)) {
                    self.tests(descriptor::class_name(element));
                }
                let mut outer = self.allocate(class, statement, to);
                for inner in (1..statement.operands.len()).filter_map(|depth| class.get(depth..)) {
                    let element = self.object(inner, statement);
                    self.facts.add(Relation::HeapElement, [std::mem::replace(&mut outer, element), element]);
                }
            }
            (Operation::Load(field) | Operation::Store(field), _, Some(base), _) => {
                self.jdk_access(statement, number, field);
                let field = self.field(field);
                match (&statement.operation, result, last) {
                    (Operation::Load(_), Some(to), _) => self.facts.add(Relation::Load, [to, base, field]),
                    (Operation::Store(_), _, Some(from)) => self.facts.add(Relation::Store, [base, field, from]),
                    _ => {}
                }
                self.access(statement, field, first, last);
            }
            (Operation::StaticLoad(field) | Operation::StaticStore(field), ..) => {
                self.jdk_access(statement, number, field);
                let field = self.static_field(field, result, first)?;
                self.access(statement, field, first, last);
            }
            (Operation::ArrayLoad | Operation::ArrayStore, _, Some(base), _) => {
                match (&statement.operation, result, last) {
                    (Operation::ArrayLoad, Some(to), _) => self.facts.add(Relation::ArrayLoad, [to, base]),
                    (Operation::ArrayStore, _, Some(from)) => self.facts.add(Relation::ArrayStore, [base, from]),
                    _ => {}
                }
                let elements = self.facts.symbol("[]");
                self.access(statement, elements, first, last);
            }
            (Operation::Lock, _, Some(monitor), _) => {
                self.facts.add(Relation::Synchronizes, [method]);
                self.facts.add(Relation::Locks, [method, Cell::Number(statement.line), monitor])
            }
            (Operation::Throw, _, Some(thrown), _) => {
                let scope = self.scope(handlers);
                self.facts.add(Relation::Throw, [thrown, scope]);
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn constant(&mut self, constant: &Constant<'_>, to: Cell) {
        if let Constant::String(text) = constant {
            let is_class_name = objects::literal(self.origin.path, text, to, self.facts);
            if self.is_entered_dependency() && !is_class_name {
                let object = objects::stand_in(self.origin.path, "java/lang/String", self.facts);
                return self.facts.add(Relation::Alloc, [self.method, to, object]);
            }
            if self.tables.has_strings && self.origin.is_application && !is_class_name {
                let object = objects::table_string(self.facts);
                return self.facts.add(Relation::Alloc, [self.method, to, object]);
            }
        }
        if let Some(object) = objects::constant(self.origin.path, constant, self.origin.is_application, self.facts) {
            self.facts.add(Relation::Alloc, [self.method, to, object]);
        }
    }

    /// The name and site of what `statement` allocates. Copies of a subroutine share it.
    pub(super) fn site(&mut self, class: &str, statement: &Statement<'_>) -> Cell {
        let object = self.local(format_args!("new {}@{}", descriptor::java_name(class), statement.offset));
        if class.starts_with('[') {
            let length = if self.is_empty_array(class, statement) { "zero" } else { "any" };
            let length = self.facts.symbol(length);
            self.facts.add(Relation::SiteLength, [object, length]);
        }
        let file = self.facts.symbol(&self.origin.class.file_of(self.origin.index));
        self.facts.add(Relation::HeapSite, [object, file, Cell::Number(statement.line)]);
        object
    }

    /// Whether `statement` makes an array of references with the constant length 0, which is no row of a table.
    fn is_empty_array(&self, class: &str, statement: &Statement<'_>) -> bool {
        let (Operation::NewArray(_), &[length]) = (&statement.operation, &statement.operands[..]) else { return false };
        class.strip_prefix('[').is_some_and(descriptor::is_reference)
            && !self.tables.rows.contains_key(class)
            && self.definitions().integer(length) == Some(0)
    }

    /// Where `sharp` analyses a dependency, its strings and exceptions are merged as `ci` merges the JDK's.
    fn is_entered_dependency(&self) -> bool {
        self.facts.wants(Relation::Resolves) && self.origin.path.is_dependency(&self.origin.class.name)
    }

    fn object(&mut self, class: &str, statement: &Statement<'_>) -> Cell {
        if (!self.origin.is_application || self.is_entered_dependency()) && objects::is_merged(self.origin.path, class)
        {
            return objects::stand_in(self.origin.path, class, self.facts);
        }
        if let Some(&Some(first)) = self.tables.rows.get(class) {
            return first;
        }
        let object = self.site(class, statement);
        if let Some(first) = self.tables.rows.get_mut(class) {
            *first = Some(object);
        }
        objects::typed(object, class, self.facts);
        object
    }

    pub(super) fn allocate(&mut self, class: &str, statement: &Statement<'_>, to: Cell) -> Cell {
        let object = self.object(class, statement);
        self.facts.add(Relation::Alloc, [self.method, to, object]);
        object
    }

    /// Notes that objects are tested against the type here.
    pub(super) fn tests(&mut self, class: &str) {
        if self.origin.is_application || class == "java/lang/Throwable" {
            self.facts.tested.push(class.to_owned());
        }
    }

    pub(super) fn initializes(&mut self, class: &str) {
        let name = self.facts.type_name(class);
        self.facts.add(Relation::Initializes, [self.method, name]);
        self.facts.initialized.push(class.to_owned());
    }

    /// A field that cannot be resolved goes by the name that it is asked for by.
    fn field(&mut self, Member { class, name, descriptor }: &Member<'_>) -> Cell {
        let is_captured = super::lambda::is_lambda_class(class, self.origin.path);
        match (!is_captured).then(|| self.origin.path.resolve_field(class, name, descriptor)).flatten() {
            Some(found) => {
                if found.member.flags.has(Flags::VOLATILE) {
                    self.facts.add(Relation::Synchronizes, [self.method]);
                }
                self.facts.symbol(found.signature())
            }
            None => self.facts.symbol(&descriptor::signature(class, name, descriptor)),
        }
    }

    fn static_field(&mut self, field: &Member<'_>, to: Option<Cell>, from: Option<Cell>) -> Result<Cell, Malformed> {
        if let Some(found) = self.origin.path.resolve_field(&field.class, &field.name, &field.descriptor) {
            self.initializes(&found.class.name);
            if let Some(to) = to
                && let Some(mut value) = found.class.attribute(found.member, b"ConstantValue")?
            {
                self.constant(&found.class.pool().constant(value.u16()?)?, to);
            }
        }
        let field = self.field(field);
        if let Some(to) = to {
            self.facts.add(Relation::StaticLoad, [self.method, to, field]);
        } else if let Some(from) = from {
            self.facts.add(Relation::StaticStore, [field, from]);
        }
        Ok(field)
    }
}
