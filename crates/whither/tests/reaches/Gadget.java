package org.gadget;

/** Nothing refers to this class, but a stream may hold it. */
public class Gadget implements java.io.Serializable {
    @Override public int hashCode() { return fire(); }
    static int fire() { return 0; }
}
