import ognl.Ognl;

public class Uses {
    public static void main(String[] args) throws Exception {
        System.out.println(Ognl.getValue("length()", (Object) "tide"));
    }
}
