class Initializers {
    static class Parent { static { new Object(); } }
    interface WithCode { Object MARK = new Object(); default void run() {} }
    interface WithoutCode { Object MARK = new Object(); }  //: unreachable WithoutCode.<clinit>
    static class Child extends Parent implements WithCode, WithoutCode {}

    static class Holder { static Object value = new Object(); } /*held*/
    static class HolderHeir extends Holder { static { new Object(); } }  //: unreachable HolderHeir.<clinit>
    static class OnlyNamed { static { new Object(); } }                  //: unreachable OnlyNamed.<clinit>
    static class Counter { static int count = "".length(); }
    static class Tools { static { new Object(); } static void use() {} }

    public static void main(String[] args) {
        new Child();
        Object held = HolderHeir.value;  //: points-to Initializers.main held = held
        Object named = new OnlyNamed[] {};
        Counter.count++;
        Tools.use();
    }
}
