class Startup {
    static class Shown { public String toString() { return "shown"; } }
    static class Printed { public String toString() { return "printed"; } }

    public static void main(String[] args) {
        String joined = "it is " + new Shown(); /*joined*/
        String same = joined;
        System.out.println(same);
        System.err.println(new Printed());
        String made = new String(new char[0]); /*made*/
        String either = args.length > 0 ? args[0] : made;  //: points-to Startup.main either = made
    }
}
