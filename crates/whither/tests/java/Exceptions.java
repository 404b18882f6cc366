class Exceptions {
    static class General extends Exception {}
    static class Special extends General {}
    static class Other extends Exception {}

    static void raise(int kind) throws General, Other {
        if (kind == 0) throw new Special(); /*special*/
        if (kind == 1) throw new General(); /*general*/
        throw new Other(); /*other*/
    }

    static void filter(int kind) throws Other {
        try {
            raise(kind);
        } catch (Special first) {    //: points-to Exceptions.filter first = special
            keep(first);
        } catch (General second) {   //: points-to Exceptions.filter second = general
            keep(second);
        } finally {
            keep(null);
        }
    }

    static void keep(Object it) {}
    static void divided(ArithmeticException cause) { cause.getMessage(); }

    public static void main(String[] args) {
        Object state = new Object(); /*before*/
        try {
            filter(0); filter(1);
            state = new Object(); /*between*/
            filter(2);
            state = new Object(); /*after*/
        } catch (Exception escaped) {  //: points-to Exceptions.main escaped = other
            Object seen = state;       //: points-to Exceptions.main seen = before between
            keep(escaped);
        }
        try {
            keep(1 / args.length);
        } catch (ArithmeticException byJvm) {
            divided(byJvm);
        }
    }
}
