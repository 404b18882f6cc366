import org.h2.tools.CompressTool;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(CompressTool.getInstance().compress(new byte[100], "LZF").length);
    }
}
