class Dispatch {
    interface Greeter { default void greet() {} }
    interface Polite extends Greeter { default void greet() {} }
    static class Plain implements Greeter {}
    static class Both implements Greeter, Polite {}
    static class Root { public void greet() {} }
    static class ClassWins extends Root implements Polite {}
    static class Unused implements Greeter { public void greet() {} }  //: unreachable Unused.greet

    static void inherited() { Greeter it = new Plain(); it.greet(); }    //: callees Dispatch.inherited = Plain.<init> Greeter.greet
    static void specific() { Greeter it = new Both(); it.greet(); }      //: callees Dispatch.specific = Both.<init> Polite.greet
    static void ofClass() { Greeter it = new ClassWins(); it.greet(); }  //: callees Dispatch.ofClass = ClassWins.<init> Root.greet

    static class Heir extends Root {
        public void greet() { super.greet(); secret(); }  //: callees Heir.greet = Root.greet Heir.secret
        private void secret() {}
    }
    static class Grandchild extends Heir { void secret() {} }  //: unreachable Grandchild.secret

    // A package-private method is overridden only from its package, or through a method that is.
    static class Outsider extends other.Local { void hidden() {} }  //: unreachable Outsider.hidden
    static class Invited extends other.Local.Opened { public void hidden() {} }
    //: callees Local.call = Local.hidden Invited.hidden

    static class Left extends Root { public void greet() { Object self = this; } }   //: points-to Left.greet self = left
    static class Right extends Root { public void greet() { Object self = this; } }  //: points-to Right.greet self = right

    static Object second(long skipped, Object first, double gap, Object second) { return second; }

    public static void main(String[] args) {
        inherited();
        specific();
        ofClass();
        new Grandchild().greet();
        new Outsider().call();
        new Invited().call();
        Root left = new Left(); /*left*/
        Root right = new Right(); /*right*/
        (args.length > 0 ? left : right).greet();
        Object passed = second(1, left, 2, right);  //: points-to Dispatch.main passed = right
    }
}
