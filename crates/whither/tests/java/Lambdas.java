class Lambdas {
    interface Source { Object get(); }
    interface Step { Object apply(Object input); }
    interface Method { Object of(Cell cell); }
    interface Maker { Cell make(Object content); }
    interface Counts { Object of(int count); }

    static class Cell {
        final Object content;
        Cell(Object content) { this.content = content; }
        Object content() { return content; }
    }

    static Object same(Object it) { return it; }
    static Object boxed(Integer count) { return count.toString(); }
    static Object through(Step step, Object input) { return step.apply(input); }  //: callees Lambdas.through = Lambdas.same
    static void never() {}  //: unreachable Lambdas.never

    public static void main(String[] args) {
        Object captured = new Object(); /*captured*/
        Object given = new Object(); /*given*/
        Object stored = new Object(); /*stored*/
        Source closure = () -> captured;
        Object fromClosure = closure.get();                 //: points-to Lambdas.main fromClosure = captured
        Object fromStatic = through(Lambdas::same, given);  //: points-to Lambdas.main fromStatic = given

        Maker maker = Cell::new; /*made*/
        Cell cell = maker.make(stored);                     //: points-to Lambdas.main cell = made
        Source bound = cell::content;
        Object fromBound = bound.get();                     //: points-to Lambdas.main fromBound = stored
        Method unbound = Cell::content;
        Object fromUnbound = unbound.of(cell);              //: points-to Lambdas.main fromUnbound = stored

        Counts counts = Lambdas::boxed;
        counts.of(1000);
        Source unused = () -> { never(); return null; };
    }
}
