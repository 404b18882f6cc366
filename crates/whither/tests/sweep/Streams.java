import java.io.*;
import java.util.*;

/** Deserialization of what the analysis does not see written. */
class Streams {
    static class Ticket implements Serializable {
        private void readObject(ObjectInputStream in) { Probe.ran(); }
    }
    static class Voucher implements Serializable {
        Object readResolve() { Probe.ran(); return new Receipt(); }
    }
    static class Receipt {}
    public static class Label implements Externalizable {
        public Label() { Probe.ran(); }
        public void writeExternal(ObjectOutput out) {}
        public void readExternal(ObjectInput in) { Probe.ran(); }
    }

    /** An object of a class without fields, as the protocol's grammar has it. */
    static ObjectInputStream holding(Class<?> type) throws IOException {
        boolean isExternal = Externalizable.class.isAssignableFrom(type);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        out.writeInt(0xACED0005);
        out.writeShort(0x7372);
        out.writeUTF(type.getName());
        out.writeLong(ObjectStreamClass.lookup(type).getSerialVersionUID());
        out.write(new byte[] {(byte) (isExternal ? 0x0C : 0x02), 0, 0, 0x78, 0x70, 0x78});
        return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray()));
    }

    public static void main(String[] args) throws Throwable {
        Probe.saw(holding(Ticket.class).readObject());
        Probe.saw(holding(Voucher.class).readUnshared());
        Probe.saw(holding(Label.class).readObject());
    }
}
