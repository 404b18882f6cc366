//! The relations of the front end. `rules/facts.dl` declares and documents them.

macro_rules! relations {
    ($($name:ident $arity:literal,)*) => {
        /// A relation that the front end supplies.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum Relation {
            $($name,)*
        }

        impl Relation {
            /// Every relation, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// Its name in rules and of its file.
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name),)* }
            }

            /// The number of its columns.
            pub fn arity(self) -> usize {
                match self { $(Self::$name => $arity,)* }
            }
        }
    };
}

relations! {
    Main 2, InstanceMain 2, Entry 2, StartsFrom 1, Application 1, JvmObject 2,
    ApplicationMethod 5, ApplicationClass 1, InputClass 1, ClassAnnotation 2, MethodAnnotation 3, FieldAnnotation 3,
    DependencyClass 1, JarClass 2, DependencyCode 1, Unstarted 2,
    UserClass 2, UserAncestor 2, ClassMark 2, MethodMark 3, FieldMark 3, CallMark 3, OverridesLibrary 2, Mentioned 2,
    AwaitsCall 3, AnnotatedWith 3, BeanIs 2, BeanName 2, BeanMark 2, PointQualifier 3, PointName 3, RefersTo 2,
    RepositoryOf 2, RepositoryDeclares 2, Holder 3, GivesContents 2, OutsideSubtype 2, DefaultBean 4,
    ParameterShape 4, ResultShape 3, FieldShape 3, AbstractResult 4, ArgumentShape 4, VariableShape 3, ParentArguments 2,
    Accessor 3, StateField 2,
    Provides 2, Property 2, Logged 5, LoggedClass 2,
    DeclaringClass 2, SourceFile 2, This 2, Formal 3, Return 2, VariableName 3, Forwarder 1, ApplicationCode 1,
    MethodName 2, MethodArity 2, MethodParameter 3, MethodResult 2, MethodPackage 2, OutermostClass 2,
    Native 1, NativeResult 2, NativeException 2,
    Alloc 3, Move 2, Phi 2, Cast 3, Adapt 3, Load 3, Store 3, StaticLoad 3, StaticStore 2, ArrayLoad 2, ArrayStore 2,
    CastAtOnce 2,
    CallSite 3, StaticCall 2, SpecialCall 2, VirtualCall 2, DynamicCall 2, Receiver 2, Actual 3, Result 2, Concatenates 2,
    CallName 3, ExpectedType 2, Uncast 1, Discards 1, Spread 2, ParameterList 2, Bootstrap 3, BootstrapArgument 2, DynamicConstant 1,
    StringLiteral 2, Spelled 2, StringConstant 2, ClassConstant 2, HandleConstant 5, NamesClass 2,
    MethodScope 2, CallScope 2, Throw 2, Catch 5,
    Initializes 2, InitializesFirst 2, Initializer 2,
    HeapType 2, HeapSite 3, SiteLength 2, HeapElement 2, StandIn 1, Shared 1,
    Supertype 2, Superclass 2, ComponentType 2, Dispatch 3, Overrides 2, LambdaClass 1, Extends 2,
    MissingClass 1, Misses 3, MissesMember 4, MissingAncestor 3, Extensible 2, MissingCall 2, MissingRead 3,
    ClassKind 2, PublicClass 1, MethodOf 4, MethodKind 3, MethodSelector 2, MethodAccess 2, ParameterType 3, ResultType 2,
    FieldOf 4, FieldAccess 3, MutableField 1, RelatedClass 3, TypeArgument 2,
    FirstLine 2, Declared 4, FieldRead 4, FieldWrite 4, StaticRead 3, StaticWrite 3, StoredValue 4, Locks 3, Parent 2,
    MethodStatement 3, FirstStatement 2, Next 2, ExceptionalNext 2, Defines 2, Uses 3, PhiOperand 3,
    BranchShows 5, NeverNext 2, BranchAsks 5, ReturnsRange 3,
    BranchNeeds 5, NumberConstant 2, NumberField 3, NumberFlows 2, NumberFormal 3, NumberActual 3, NumberReturn 2, NumberResult 2,
    Synchronizes 1, InstanceField 2, SteadyField 2, StoresNumber 3,
    Tested 4, JdkAccess 2, Resolves 3, Ancestry 2, Composite 2, Implements 3, CalledAs 3, Family 2, Inexact 1, JdkTest 2,
    Maker 2, ExtendsDependency 2, DependencySummary 1,
    ParentClass 2, HasField 2, CodeSize 3, SignatureClass 3,
    SummaryReceiver 2, SummaryOperand 3, SummaryReturns 1, SummaryVariable 2,
    SummaryMove 3, SummaryCast 4, SummaryLoad 4, SummaryStore 4, SummaryStaticLoad 3, SummaryStaticStore 3, SummaryThrows 2,
    SummaryNew 4, SummaryObject 3, SummaryRenews 3, SummaryFinds 3, SummaryCall 3, SummaryArgument 4, SummaryResult 3,
    SummaryFamily 2, SummaryHands 3, SummaryHandsAs 3, SummaryKeeps 2, SummaryShares 2, SummaryRecalls 3, SummaryAsync 1, SummaryActs 1,
    RefersToMethod 2, RefersVirtually 4, RefersToCast 3, RefersToNew 2, RefersToStatic 2, RefersByName 2, RefersToWord 2,
    PointIn 3, FirstPoint 2, ExitPoint 3, LastOfLine 3, Follows 2, Incoming 3, Dominator 2, JoinPhi 4, Aborts 2,
    Computed 1, NullConstant 1, Copied 2, SlotName 2,
    PointLoad 4, PointStore 4, PointNew 3, PointCall 3, PointInit 2, PointSync 1, PointAssign 4, PointTest 3, PointUse 4,
    PointNumber 4, PointNever 1,
}

impl Relation {
    /// Whether it describes the points of a method, which only [`Extractor::points`](super::Extractor::points) gives.
    /// `rules/must/points.dl` declares these.
    pub fn is_of_points(self) -> bool {
        self as u32 >= Self::PointIn as u32
    }

    /// Whether it says what a method refers to, which is given only on request. `rules/references.dl` declares these.
    pub fn is_of_references(self) -> bool {
        (Self::RefersToMethod as u32..Self::PointIn as u32).contains(&(self as u32))
    }

    /// Whether only an extractor with models gives it. `rules/sharp/facts.dl` declares these.
    pub fn needs_models(self) -> bool {
        (Self::Tested as u32..Self::RefersToMethod as u32).contains(&(self as u32))
    }

    /// Whether its facts make a statement do something, and so are held back until the way to that statement is taken.
    pub(super) fn is_effect(self) -> bool {
        use Relation::*;
        matches!(self, Alloc | Move | Phi | Cast | Load | Store | StaticLoad | StaticStore | ArrayLoad | ArrayStore)
            || matches!(self, CallSite | StaticCall | SpecialCall | VirtualCall | DynamicCall | Concatenates | Resolves)
            || matches!(self, Return | Throw | Initializes | JdkAccess | Misses | MissesMember | Locks | CastAtOnce)
            || matches!(self, FieldRead | FieldWrite | StaticRead | StaticWrite | StoredValue | StoresNumber)
            || matches!(self, BranchNeeds | NumberFlows | NumberActual | NumberReturn | MissingRead)
    }
}
